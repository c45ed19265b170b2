import { toText } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import { ANY, BOOL, isTrue, STRING } from "../../values/value.ts";

export const functions: FunctionTable = {
  default: variadic([ANY], ANY, (fallback, [given]) => isTrue(given) ? given : fallback),
  empty: fn([ANY], (value) => !isTrue(value)),
  coalesce: variadic([], ANY, (values) => values.find(isTrue) ?? null),
  all: variadic([], ANY, (values) => values.every(isTrue)),
  any: variadic([], ANY, (values) => values.some(isTrue)),
  ternary: fn([ANY, ANY, BOOL], (ifTrue, ifFalse, condition) => condition ? ifTrue : ifFalse),
  fail: fn([STRING], (message) => {
    throw new FunctionError(toText(message));
  }),
};
