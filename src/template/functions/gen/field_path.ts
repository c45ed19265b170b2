// The paths that `where`, `groupBy` and `sortObjectsByKeysAsc` take, such as `Env.VIRTUAL_HOST` or `Networks.0.IP`.
import type { ByteString } from "../../values/byte_string.ts";
import { FunctionError } from "../../values/function.ts";
import { GoMap, Pointer, Slice, Struct, typeName, type Value } from "../../values/value.ts";

/** The items of a list, or of the list that a pointer such as the root leads to. */
export function itemsOf(value: Value): readonly Value[] {
  const list = value instanceof Pointer ? value.target : value;
  if (!(list instanceof Slice)) throw new FunctionError(`expected a list, got ${typeName(value)}`);
  return list.items;
}

/** Gives the function that finds the value at `path` in an item: nil where there is none. */
export function fieldReader(path: ByteString): (item: Value) => Value {
  const steps = path === "" ? [] : (path.startsWith(".") ? path.slice(1) : path).split(".");
  return (item) => follow(item, steps) ?? null;
}

function follow(value: Value, steps: readonly ByteString[]): Value {
  for (let at = 0; at < steps.length;) {
    const holder = value instanceof Pointer ? value.target : value;
    let step = steps[at++]!;
    if (holder instanceof Struct) {
      value = holder.type.fields!.has(step) && step[0]! <= "Z" ? holder.field(step) : null;
      continue;
    }
    if (holder instanceof GoMap) {
      // A key may itself hold dots. The shortest one that is there counts.
      while (at < steps.length && !holder.entries.has(step)) step += `.${steps[at++]}`;
      value = holder.entries.get(step);
    } else if (holder instanceof Slice) value = /^(?:\+?\d+|-0+)$/.test(step) ? holder.items[Number(step)] : null;
    else return null;
    // docker-gen does not look into what a `dict` or a `list` holds.
    if (at < steps.length && holder.type.element!.kind === "interface") return null;
  }
  return value;
}

/** Undefined for nil. */
export function textAt(value: Value): ByteString | undefined {
  if (typeof value === "string" || value === null) return value ?? undefined;
  throw new FunctionError(`the path leads to a value of type ${typeName(value)}, not to a string`);
}
