import { parseInt64 } from "../../go/parse_number.ts";
import { formatValue } from "../../go/print.ts";
import { timeOf } from "../../go/time_value.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import { ANY, integerOf, list, type Slice, STRING, STRINGS, type Value } from "../../values/value.ts";
import { fieldReader, itemsOf } from "./field_path.ts";

/** Go sorts up to this many items by insertion. */
const SHORT_LIST = 20;

interface Keyed {
  readonly item: Value;
  readonly text: ByteString;
  readonly number: bigint | undefined;
}

export const functions: FunctionTable = {
  sortStringsAsc: fn([STRINGS], (texts) => (texts.items.sort(), texts)),
  sortStringsDesc: fn([STRINGS], (texts) => (texts.items.sort().reverse(), texts)),
  sortObjectsByKeysAsc: fn([ANY, STRING], (items, path) => sortByPath(items, path, compare)),
  sortObjectsByKeysDesc: fn([ANY, STRING], (items, path) => sortByPath(items, path, (a, b) => compare(b, a))),
};

function sortByPath(items: Value, path: ByteString, order: (left: Keyed, right: Keyed) => number): Slice {
  const read = fieldReader(path);
  const keyed = itemsOf(items).map((item) => {
    const text = sortKeyOf(read(item));
    return { item, text, number: /^[+-]?\d+$/.test(text) ? parseInt64(text, 10) : undefined };
  });
  // Numbers among other texts have no one order (9 < 10 < "1a" < 9), so the result depends on the method.
  if (keyed.length > SHORT_LIST) keyed.sort(order);
  else insertionSort(keyed, order);
  return list(keyed.map(({ item }) => item));
}

/** Floats, lists and most structs all sort as empty text. */
function sortKeyOf(value: Value): ByteString {
  if (typeof value === "string") return value;
  if (typeof value === "boolean" || timeOf(value)) return formatValue(value);
  return String(integerOf(value) ?? "");
}

function compare(left: Keyed, right: Keyed): number {
  const field = left.number !== undefined && right.number !== undefined ? "number" : "text";
  return left[field]! < right[field]! ? -1 : left[field]! > right[field]! ? 1 : 0;
}

function insertionSort<Item>(items: Item[], order: (left: Item, right: Item) => number): void {
  for (let next = 1; next < items.length; next++) {
    const item = items[next]!;
    let at = next;
    for (; at > 0 && order(item, items[at - 1]!) < 0; at--) items[at] = items[at - 1]!;
    items[at] = item;
  }
}
