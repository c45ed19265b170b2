// Each gives its text back unchanged, or fails.
import { parseInt64 } from "../../go/parse_number.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable } from "../../values/function.ts";
import { EXACT_INT, LIST, STRING } from "../../values/value.ts";

export const functions: FunctionTable = {
  mustBeOneOf: fn([LIST, STRING], ({ items }, text) => {
    if (items.some((item) => typeof item !== "string")) throw new FunctionError("the list must hold only strings");
    if (!items.includes(text)) throw new FunctionError("the value is not in the list");
    return text;
  }),
  mustBeInt: fn([STRING], (text) => (integerIn(text), text)),
  mustBeIntInRange: fn([EXACT_INT, EXACT_INT, STRING], (min, max, text) => {
    const value = integerIn(text);
    if (value < min || value > max) throw new FunctionError(`the value is not between ${min} and ${max}`);
    return text;
  }),
};

function integerIn(text: ByteString): bigint {
  const value = parseInt64(text, 10);
  if (value === undefined) throw new FunctionError("the value is not a whole number of at most 64 bits");
  return value;
}
