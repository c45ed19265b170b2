import { deepEqual } from "../../values/deep_equal.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import { ANY, kindOf, STRING, typeName } from "../../values/value.ts";

export const functions: FunctionTable = {
  typeOf: fn([ANY], typeName),
  typeIs: fn([STRING, ANY], (name, value) => typeName(value) === name),
  typeIsLike: fn([STRING, ANY], (name, value) => [name, `*${name}`].includes(typeName(value))),
  kindOf: fn([ANY], kindOf),
  kindIs: fn([STRING, ANY], (name, value) => kindOf(value) === name),
  deepEqual: fn([ANY, ANY], deepEqual),
};
