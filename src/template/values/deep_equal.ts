import { Complex, Float, GoMap, Integer, Pointer, Slice, Struct, type Value } from "./value.ts";

/** Go's reflect.DeepEqual. Types must match, so 1 is not int64(1), and a nil list is not an empty one. */
export function deepEqual(left: Value, right: Value): boolean {
  if (typeof left !== "object" || typeof right !== "object") return (left ?? null) === (right ?? null);
  return equal(left, right, new Map());
}

/** A pair met before counts as equal, which ends cycles and keeps shared parts from being compared again. */
function equal(left: Value, right: Value, met: Map<Value, Set<Value>>): boolean {
  if (typeof left !== "object" || typeof right !== "object" || !left || !right) return left === right;
  if (left.type.name !== right.type.name) return false;
  if (left instanceof Integer || left instanceof Float) return left.value === (right as typeof left).value;
  if (left instanceof Complex) {
    return left.real === (right as Complex).real && left.imaginary === (right as Complex).imaginary;
  }
  if (left === right) return true;
  const partners = met.get(left) ?? new Set();
  if (partners.has(right)) return true;
  met.set(left, partners.add(right));

  if (left instanceof Pointer) return equal(left.target, (right as Pointer).target, met);
  if (left instanceof Slice) {
    const { items, isNil } = right as Slice;
    return left.isNil === isNil && left.items.length === items.length &&
      left.items.every((item, index) => equal(item, items[index], met));
  }
  if (left instanceof GoMap) {
    const { entries, isNil } = right as typeof left;
    return left.isNil === isNil && left.entries.size === entries.size &&
      left.entries.entries().every(([key, item]) => entries.has(key) && equal(item, entries.get(key), met));
  }
  return left instanceof Struct &&
    Object.keys(left.data).every((name) => equal(left.field(name), (right as Struct).field(name), met));
}
