// Selecting and grouping.
import { split } from "../../go/strings.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { deepEqual } from "../../values/deep_equal.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import { checkItemCount } from "../../values/limits.ts";
import type { GoFunction } from "../../values/types.ts";
import {
  ANY,
  GoMap,
  LIST,
  list,
  mapType,
  type Slice,
  STRING,
  STRINGS,
  strings,
  type Value,
} from "../../values/value.ts";
import { CONTAINERS } from "./context.ts";
import { fieldReader, itemsOf, textAt } from "./field_path.ts";
import { labelOf, selectByLabel } from "./labels.ts";

const GROUPS = mapType(LIST);

export const functions: FunctionTable = {
  where: fn([ANY, STRING, ANY], (items, path, wanted) => select(items, path, (value) => deepEqual(value, wanted))),
  whereNot: fn([ANY, STRING, ANY], (items, path, wanted) => select(items, path, (value) => !deepEqual(value, wanted))),
  whereExist: fn([ANY, STRING], (items, path) => select(items, path, (value) => value !== null)),
  whereNotExist: fn([ANY, STRING], (items, path) => select(items, path, (value) => value === null)),
  whereAny: selectByParts((found) => found > 0),
  // A value that is wanted twice is found once, so it never matches.
  whereAll: selectByParts((found, wanted) => found === wanted),
  whereLabelExists: fn([CONTAINERS, STRING], (all, label) => selectByLabel(all, label, (value) => value !== undefined)),
  whereLabelDoesNotExist: fn(
    [CONTAINERS, STRING],
    (all, label) => selectByLabel(all, label, (value) => value === undefined),
  ),

  groupBy: fn([ANY, STRING], (items, path) => groupByPath(items, path)),
  groupByWithDefault: fn([ANY, STRING, STRING], (items, path, fallback) => groupByPath(items, path, fallback)),
  groupByKeys: fn([ANY, STRING], (items, path) => strings([...groupByPath(items, path).entries.keys()].sort())),
  groupByMulti: fn([ANY, STRING, STRING], (items, path, separator) => {
    const read = fieldReader(path);
    return group(items, (item) => partsOf(read(item), separator));
  }),
  groupByLabel: fn([ANY, STRING], (items, label) => group(items, (item) => labelOf(item, label))),
  groupByLabelWithDefault: fn(
    [ANY, STRING, STRING],
    (items, label, fallback) => group(items, (item) => labelOf(item, label) ?? fallback),
  ),
};

function select(items: Value, path: ByteString, isWanted: (value: Value) => boolean): Slice {
  const read = fieldReader(path);
  return list(itemsOf(items).filter((item) => isWanted(read(item))));
}

/** `isEnough` is told how many of the wanted strings are among the parts of an item's value. */
function selectByParts(isEnough: (found: number, wanted: number) => boolean): GoFunction {
  return fn([ANY, STRING, STRING, STRINGS], (items, path, separator, { items: texts }) => {
    const wanted = new Set(texts);
    return select(items, path, (value) => {
      const parts = partsOf(value, separator);
      return parts !== undefined && isEnough(wanted.intersection(new Set(parts)).size, texts.length);
    });
  });
}

function partsOf(value: Value, separator: ByteString): ByteString[] | undefined {
  const text = textAt(value);
  return text === undefined ? undefined : split(text, separator);
}

function groupByPath(items: Value, path: ByteString, fallback?: ByteString): GoMap<Slice> {
  const read = fieldReader(path);
  return group(items, (item) => textAt(read(item)) ?? fallback);
}

function group(items: Value, namesOf: (item: Value) => ByteString | ByteString[] | undefined): GoMap<Slice> {
  const groups = new Map<ByteString, Slice>();
  let count = 0;
  for (const item of itemsOf(items)) {
    const names = namesOf(item);
    if (names === undefined) continue;
    for (const name of typeof names === "string" ? [names] : names) {
      checkItemCount(++count);
      const members = groups.get(name);
      if (members) members.items.push(item);
      else groups.set(name, list([item]));
    }
  }
  return new GoMap(GROUPS, groups);
}
