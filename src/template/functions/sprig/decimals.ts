// Arithmetic in decimal, so that 0.1 + 0.2 is 0.3.
// @ts-types="@types/big.js"
import Big from "big.js";
import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import { ANY, Float, type Value } from "../../values/value.ts";
import { asFloat64 } from "./to_number.ts";

/** The places that a quotient keeps. */
Big.DP = 16;

export const functions: FunctionTable = {
  addf: variadic([], ANY, (terms) => fold(0, terms, (left, right) => left.plus(right))),
  add1f: fn([ANY], (value) => fold(1, [value], (left, right) => left.plus(right))),
  subf: variadic([ANY], ANY, (first, rest) => fold(first, rest, (left, right) => left.minus(right))),
  mulf: variadic([ANY], ANY, (first, rest) => fold(first, rest, (left, right) => left.times(right))),
  divf: variadic([ANY], ANY, (first, rest) => fold(first, rest, divide)),
};

function fold(first: Value, rest: readonly Value[], combine: (left: Big, right: Big) => Big): Float {
  const result = rest.map(asDecimal).reduce(combine, asDecimal(first));
  // Go's decimals have no negative zero.
  return new Float(result.eq(0) ? 0 : result.toNumber());
}

function divide(dividend: Big, divisor: Big): Big {
  if (divisor.eq(0)) throw new FunctionError("division by zero (what is no number counts as 0)");
  return dividend.div(divisor);
}

function asDecimal(value: Value): Big {
  const number = asFloat64(value);
  if (!Number.isFinite(number)) throw new FunctionError("cannot calculate with NaN or an infinity");
  return new Big(number);
}
