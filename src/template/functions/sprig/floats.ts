import { fn, type FunctionTable, variadic } from "../../values/function.ts";
import type { GoFunction } from "../../values/types.ts";
import { ANY, Float, FLOAT64, INT } from "../../values/value.ts";
import { asFloat64 } from "./to_number.ts";

export const functions: FunctionTable = {
  float64: fn([ANY], (value) => new Float(asFloat64(value))),
  ceil: fn([ANY], (value) => new Float(Math.ceil(asFloat64(value)))),
  floor: fn([ANY], (value) => new Float(Math.floor(asFloat64(value)))),
  round: variadic([ANY, INT], FLOAT64, (value, places, [upFrom = 0.5]) => {
    const scale = powerOfTen(places);
    const scaled = asFloat64(value) * scale;
    // The fraction of a negative number is negative, so Sprig rounds it down: -2.4 gives -3.
    return new Float((scaled % 1 >= upFrom ? Math.ceil(scaled) : Math.floor(scaled)) / scale);
  }),
  maxf: extreme(Math.max, Infinity),
  minf: extreme(Math.min, -Infinity),
};

/** In Go, the infinity on that side wins even over NaN. */
function extreme(pick: (left: number, right: number) => number, infinity: number): GoFunction {
  return variadic([ANY], ANY, (first, rest) => {
    const numbers = [first, ...rest].map(asFloat64);
    return new Float(numbers.includes(infinity) ? infinity : numbers.reduce((left, right) => pick(left, right)));
  });
}

/** By repeated squaring, whose rounding errors are Go's. */
function powerOfTen(exponent: number): number {
  let power = 1;
  for (let bits = Math.abs(exponent), square = 10; bits > 0; bits = Math.floor(bits / 2), square *= square) {
    if (bits % 2) power *= square;
  }
  return exponent < 0 ? 1 / power : power;
}
