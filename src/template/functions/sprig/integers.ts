import { parseInt64 } from "../../go/parse_number.ts";
import { formatValue } from "../../go/print.ts";
import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import type { GoFunction } from "../../values/types.ts";
import { ANY, int, int64, STRING, typeName, type Value } from "../../values/value.ts";
import { asInt64, decimalOrZero } from "./to_number.ts";

export const functions: FunctionTable = integerFunctions(asInt64);

/** There, text with a fraction other than zeros is no number, and neither is a duration. */
export const dockerGenFunctions: FunctionTable = integerFunctions((value) => {
  if (typeof value === "string") return parseInt64(value.replace(/\.0+$/, ""), 0) ?? 0n;
  return typeName(value) === "time.Duration" ? 0n : asInt64(value);
});

function integerFunctions(read: (value: Value) => bigint): FunctionTable {
  const ofTwo = (combine: (left: bigint, right: bigint) => bigint): GoFunction =>
    fn([ANY, ANY], (left, right) => int64(combine(read(left), read(right))));
  const ofOneOrMore = (combine: (left: bigint, right: bigint) => bigint): GoFunction =>
    variadic([ANY], ANY, (first, rest) => int64(rest.map(read).reduce(combine, read(first))));
  const max = ofOneOrMore((left, right) => left > right ? left : right);
  return {
    add: variadic([], ANY, (terms) => int64(terms.map(read).reduce((sum, term) => sum + term, 0n))),
    add1: fn([ANY], (value) => int64(read(value) + 1n)),
    sub: ofTwo((left, right) => left - right),
    mul: ofOneOrMore((left, right) => BigInt.asIntN(64, left * right)),
    div: ofTwo((left, right) => left / divisor(right)),
    mod: ofTwo((left, right) => left % divisor(right)),
    max,
    biggest: max,
    min: ofOneOrMore((left, right) => left < right ? left : right),
    int: fn([ANY], (value) => int(read(value))),
    int64: fn([ANY], (value) => int64(read(value))),
    atoi: fn([STRING], (text) => int(decimalOrZero(text))),
    toDecimal: fn([ANY], (octal) => int64(parseInt64(formatValue(octal), 8) ?? 0n)),
  };
}

function divisor(value: bigint): bigint {
  if (value === 0n) throw new FunctionError("division by zero (what is no number counts as 0)");
  return value;
}
