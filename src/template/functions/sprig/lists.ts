import { deepEqual } from "../../values/deep_equal.ts";
import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import { checkItemCount } from "../../values/limits.ts";
import { ANY, INT, isTrue, LIST, list, Slice, sliceType, typeName, type Value, zeroOf } from "../../values/value.ts";
import { distinct } from "./distinct.ts";
import { asInt64 } from "./to_number.ts";
import { withMustForms } from "./variants.ts";

const LISTS = sliceType(LIST);

const makeList = variadic([], ANY, (items) => list(items));
const append = fn([ANY, ANY], (items, item) => list(itemsOf(items).concat([item])));

export const functions: FunctionTable = {
  list: makeList,
  tuple: makeList,
  concat: variadic([], ANY, (values) => {
    const parts = values.map(itemsOf);
    const count = parts.reduce((total, part) => total + part.length, 0);
    checkItemCount(count);
    return count === 0 ? zeroOf(LIST) : list(parts.length === 2 ? parts[0]!.concat(parts[1]) : parts.flat());
  }),
  ...withMustForms({
    append,
    push: append,
    prepend: fn([ANY, ANY], (items, item) => list([item as Value].concat(itemsOf(items)))),
    first: fn([ANY], (items) => itemsOf(items)[0] ?? null),
    last: fn([ANY], (items) => itemsOf(items).at(-1) ?? null),
    rest: fn([ANY], (items) => itemsOf(items).length === 0 ? zeroOf(LIST) : list(itemsOf(items).slice(1))),
    initial: fn([ANY], (items) => itemsOf(items).length === 0 ? zeroOf(LIST) : list(itemsOf(items).slice(0, -1))),
    reverse: fn([ANY], (items) => list(itemsOf(items).toReversed())),
    uniq: fn([ANY], (items, { host }) => list(distinct(itemsOf(items), host))),
    without: variadic([ANY], ANY, (items, unwanted) => list(itemsOf(items).filter((item) => !holds(unwanted, item)))),
    has: fn([ANY, ANY], (item, items) => items !== null && holds(itemsOf(items), item)),
    compact: fn([ANY], (items) => list(itemsOf(items).filter(isTrue))),
    slice: variadic([ANY], ANY, slice),
    chunk: fn([INT, ANY], chunk),
  }),
};

function itemsOf(value: Value): Value[] {
  if (!(value instanceof Slice)) throw new FunctionError(`expected a list, but got ${typeName(value)}`);
  return value.items;
}

function holds(items: readonly Value[], wanted: Value): boolean {
  return items.some((item) => deepEqual(item, wanted));
}

function slice(value: Value, bounds: readonly Value[]): Value {
  const items = itemsOf(value);
  if (items.length === 0) return null;
  const [start = 0, end = items.length] = bounds.map((bound) => Number(asInt64(bound)));
  if (start < 0 || start > end || end > items.length) throw new FunctionError("the start or the end is out of range");
  return new Slice((value as Slice).type, items.slice(start, end));
}

function chunk(size: number, value: Value): Slice {
  const items = itemsOf(value);
  const count = Math.floor((items.length - 1) / size) + 1;
  // Sprig lets a negative size pass where this count comes to no chunk, or to one of one item.
  if (size === 0 || count < 0 || (size < 0 && count > 0 && items.length % size === 0)) {
    throw new FunctionError("the size must be at least 1");
  }
  const step = Math.abs(size);
  return new Slice(LISTS, Array.from({ length: count }, (_, at) => list(items.slice(at * step, (at + 1) * step))));
}
