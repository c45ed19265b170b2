// Where docker-gen gives a random order, these give a sorted one.
import { deepEqual } from "../../values/deep_equal.ts";
import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import { ANY, BOOL, GoMap, list, Slice, sortedKeys, STRINGS, strings, typeName } from "../../values/value.ts";

export const functions: FunctionTable = {
  coalesce: variadic([], ANY, (values) => values.find((value) => value !== null) ?? null),
  contains: fn([ANY, ANY], (map, key) => {
    if (!(map instanceof GoMap)) return false;
    return map.entries.has(key) || (typeof key === "object" && map.entries.keys().some((own) => deepEqual(own, key)));
  }),
  // Sprig's, but for nil, which docker-gen's manual allows.
  first: fn([ANY], (items) => {
    if (items !== null && !(items instanceof Slice)) throw new FunctionError(`expected a list, got ${typeName(items)}`);
    return items?.items[0] ?? null;
  }),
  intersect: fn(
    [STRINGS, STRINGS],
    (left, right) => strings([...new Set(left.items).intersection(new Set(right.items))].sort()),
  ),
  keys: fn([ANY], (map) => {
    if (map === null) return null;
    if (!(map instanceof GoMap)) throw new FunctionError(`expected a map, got ${typeName(map)}`);
    return list(sortedKeys(map));
  }),
  when: fn([BOOL, ANY, ANY], (condition, ifTrue, ifFalse) => condition ? ifTrue : ifFalse),
};
