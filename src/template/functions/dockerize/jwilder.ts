import { parseInt64 } from "../../go/parse_number.ts";
import { replace, split, toLower, toUpper } from "../../go/strings.ts";
import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import { LimitError, MAX_ITEMS } from "../../values/limits.ts";
import { GoType } from "../../values/types.ts";
import { ANY, Channel, EXACT_INT, INT, int, STRING, STRING_MAP, strings, type Value } from "../../values/value.ts";

const INT_CHANNEL = new GoType("<-chan int", "chan", { element: INT });

export const functions: FunctionTable = {
  add: fn([EXACT_INT, EXACT_INT], (left, right) => int(left + right)),
  atoi: fn([STRING], (text) => {
    const number = parseInt64(text, 10);
    if (number === undefined) throw new FunctionError("the text is not a whole number of at most 64 bits");
    return int(number);
  }),
  contains: fn([STRING_MAP, STRING], (map, key) => map.entries.has(key)),
  default: variadic([], ANY, ([value, fallback]) => {
    if (typeof value === "string") return value;
    if (typeof fallback === "string") return fallback;
    throw new FunctionError("the fallback must be a string; put it in double quotes");
  }),
  isTrue: fn([STRING], (text) => /^(?:1|t|true|yes|on)$/i.test(text)),
  loop: variadic([], EXACT_INT, (bounds) => {
    if (bounds.length < 1 || bounds.length > 3) throw new FunctionError(`want 1 to 3 arguments, got ${bounds.length}`);
    const [start, stop, step = 1n] = bounds.length === 1 ? [0n, ...bounds] : bounds;
    return new Channel(INT_CHANNEL, count(start!, stop!, step));
  }),
  lower: fn([STRING], toLower),
  replace: fn([STRING, STRING, STRING, INT], replace),
  split: fn([STRING, STRING], (text, separator) => strings(split(text, separator))),
  upper: fn([STRING], toUpper),
};

/** A step that leads nowhere is no error at once, since `break` may end the loop. */
function* count(start: bigint, stop: bigint, step: bigint): Generator<Value> {
  for (let number = start, turns = 0; number < stop; number = BigInt.asIntN(64, number + step)) {
    if (step <= 0n && ++turns > MAX_ITEMS) {
      throw new LimitError(`loop has not ended within the limit of ${MAX_ITEMS} items; its step must be above 0`);
    }
    yield int(number);
  }
}
