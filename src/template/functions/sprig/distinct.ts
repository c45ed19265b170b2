import { deepEqual } from "../../values/deep_equal.ts";
import type { Host } from "../../values/function.ts";
import { Float, GoMap, indirect, Integer, Slice, sortedKeys, Struct, type Value } from "../../values/value.ts";

const SKETCHED_MEMBERS = 16;
const SKETCHED_BYTES = 64;
/** From this many comparisons for one item on, the host gets its chance to end the rendering. */
const MANY_COMPARISONS = 100;

/** The first of each set of deeply equal items. Only items with the same sketch are compared. */
export function distinct(items: readonly Value[], host: Host): Value[] {
  const plain = new Set<Value>();
  const bySketch = new Map<string, Value[]>();
  return items.filter((item) => {
    if (typeof item !== "object") return !plain.has(item) && plain.add(item);
    const key = sketch(item, 2);
    const alike = bySketch.get(key) ?? [];
    bySketch.set(key, alike);
    if (alike.length >= MANY_COMPARISONS) host.checkpoint();
    return !alike.some((other) => deepEqual(item, other)) && alike.push(item);
  });
}

/** A short text that equal values share. */
function sketch(value: Value, depth: number): string {
  if (typeof value !== "object") return String(value).slice(-SKETCHED_BYTES);
  if (value instanceof Integer || value instanceof Float) return String(value.value);
  if (depth === 0) return "";
  return membersOf(indirect(value)).slice(0, SKETCHED_MEMBERS).map((member) => sketch(member, depth - 1)).join();
}

function membersOf(value: Value): Value[] {
  if (value instanceof Slice) return value.items;
  if (value instanceof GoMap) return sortedKeys(value).map((key) => value.entries.get(key));
  return value instanceof Struct ? Array.from(value.type.fields!.keys(), (name) => value.field(name)) : [];
}
