import { sprint, sprintln } from "../../go/print.ts";
import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import {
  ANY,
  Channel,
  Float,
  GoMap,
  indirect,
  Integer,
  integerOf,
  isTrue,
  Slice,
  typeName,
  UINT8,
  type Value,
  zeroOf,
} from "../../values/value.ts";

export const functions: FunctionTable = {
  not: fn([ANY], (value) => !isTrue(value)),
  len: fn([ANY], (value) => lengthOf(indirect(value))),
  index: variadic([ANY], ANY, (container, keys) => {
    if (container === null) throw new FunctionError("cannot index nil or a missing value");
    for (const key of keys) container = itemOf(indirect(container), key);
    return container;
  }),
  print: variadic([], ANY, sprint),
  println: variadic([], ANY, sprintln),
};

/** An index from 0 to `last`. */
export function position(index: Value, last: number): number {
  const number = integerOf(index);
  if (number === undefined) throw new FunctionError(`an index must be an integer, not ${typeName(index)}`);
  if (number < 0 || number > last) throw new FunctionError("index out of range");
  return Number(number);
}

export function lengthOf(value: Value): number {
  if (typeof value === "string") return value.length;
  if (value instanceof Slice) return value.items.length;
  if (value instanceof GoMap) return value.entries.size;
  if (value instanceof Channel) return 0;
  throw new FunctionError(
    value === null ? "nil or a missing value has no length" : `type ${typeName(value)} has no length`,
  );
}

function itemOf(container: Value, key: Value): Value {
  if (container instanceof GoMap) {
    const { entries, type } = container as GoMap<Value, Value>;
    if (typeof key !== "string" && type.key!.kind === "string") {
      throw new FunctionError(`the key must be a string, not ${typeName(key)}`);
    }
    const stored = key instanceof Float
      ? entries.keys().find((other) => other instanceof Float && other.value === key.value)
      : key;
    return entries.get(stored) ?? zeroOf(type.element!);
  }
  if (container instanceof Slice) return container.items[position(key, container.items.length - 1)];
  if (typeof container !== "string") throw new FunctionError(`cannot index a value of type ${typeName(container)}`);
  return new Integer(UINT8, BigInt(container.charCodeAt(position(key, container.length - 1))));
}
