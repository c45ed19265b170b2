// Built-ins that a template seldom reaches: Sprig has a `slice` of its own, and no value here is a function.
import { FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import { ANY, indirect, Slice, typeName } from "../../values/value.ts";
import { lengthOf, position } from "./basics.ts";

export const functions: FunctionTable = {
  call: variadic([ANY], ANY, (callee) => {
    throw new FunctionError(`a value of type ${typeName(callee)} is not a function`);
  }),
  slice: variadic([ANY], ANY, (subject, indexes) => {
    const value = indirect(subject);
    const isText = typeof value === "string";
    if (!isText && !(value instanceof Slice)) {
      throw new FunctionError(`cannot slice a value of type ${typeName(value)}`);
    }
    if (indexes.length > (isText ? 2 : 3)) throw new FunctionError("too many indexes");
    const length = lengthOf(value);
    const [start = 0, end = length, capacity = end] = indexes.map((index) => position(index, length));
    if (start > end || end > capacity) throw new FunctionError("the indexes must not go down");
    return isText ? value.slice(start, end) : new Slice(value.type, value.items.slice(start, end), value.isNil);
  }),
};
