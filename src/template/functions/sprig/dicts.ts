import type { ByteString } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import { checkItemCount } from "../../values/limits.ts";
import {
  ANY,
  DICT,
  dict,
  type GoMap,
  list,
  sortedKeys,
  STRING,
  strings,
  typeName,
  type Value,
} from "../../values/value.ts";
import { asText } from "./to_text.ts";

export const functions: FunctionTable = {
  dict: variadic([], ANY, (pairs) => {
    const made = dict();
    for (let at = 0; at < pairs.length; at += 2) {
      made.entries.set(asText(pairs[at]), at + 1 < pairs.length ? pairs[at + 1] : "");
    }
    return made;
  }),
  get: fn([DICT, STRING], ({ entries }, key) => entries.has(key) ? entries.get(key) : ""),
  set: fn([DICT, STRING, ANY], (target, key, value) => {
    if (target.isNil) throw new FunctionError("cannot set a key of a nil dict");
    target.entries.set(key, value);
    return target;
  }),
  unset: fn([DICT, STRING], (target, key) => {
    target.entries.delete(key);
    return target;
  }),
  hasKey: fn([DICT, STRING], ({ entries }, key) => entries.has(key)),
  pluck: variadic(
    [STRING],
    DICT,
    (key, dicts) => list(dicts.filter(({ entries }) => entries.has(key)).map(({ entries }) => entries.get(key))),
  ),
  // Go gives keys and values in a random order. Sorted is one of those orders, and the same each time.
  keys: variadic([], DICT, (dicts) => {
    checkItemCount(dicts.reduce((count, { entries }) => count + entries.size, 0));
    return strings(dicts.flatMap((source) => sortedKeys(source)));
  }),
  values: fn([DICT], (source) => list(sortedKeys(source).map((key) => source.entries.get(key)))),
  pick: variadic(
    [DICT],
    STRING,
    ({ entries }, keys) => dict(keys.filter((key) => entries.has(key)).map((key) => [key, entries.get(key)])),
  ),
  omit: variadic([DICT], STRING, ({ entries }, keys) => dict(entries.entries().filter(([key]) => !keys.includes(key)))),
  dig: variadic([], ANY, dig),
};

function dig(values: readonly Value[]): Value {
  const keys = values.slice(0, -2);
  if (keys.length === 0) throw new FunctionError("expected at least one key, then a default and a dict");
  if (keys.some((key) => typeof key !== "string")) throw new FunctionError("each key must be a string");
  let found = values.at(-1);
  for (const key of keys as ByteString[]) {
    if (typeName(found) !== DICT.name) throw new FunctionError(`expected a dict, but got ${typeName(found)}`);
    const { entries } = found as GoMap;
    if (!entries.has(key)) return values.at(-2);
    found = entries.get(key);
  }
  return found;
}
