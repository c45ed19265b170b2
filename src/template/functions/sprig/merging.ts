import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import { checkItemCount, checkNesting } from "../../values/limits.ts";
import type { GoFunction } from "../../values/types.ts";
import {
  ANY,
  DICT,
  dict,
  GoMap,
  isTrue,
  Pointer,
  Slice,
  typeName,
  typeOf,
  type Value,
  zeroOf,
} from "../../values/value.ts";
import { withMustForms } from "./variants.ts";

type AnyMap = GoMap<Value, Value>;

export const functions: FunctionTable = withMustForms({
  merge: merging({ overwrite: false }),
  mergeOverwrite: merging({ overwrite: true }),
  deepCopy: fn([ANY], (value) => {
    if (value === null) throw new FunctionError("cannot copy nil");
    return copy(value, new Walk());
  }),
});

/** Bounds a walk through a value that holds itself, or holds the same part over and over. */
class Walk {
  private depth = 0;
  private items = 0;

  descend<Result>(itemCount: number, work: () => Result): Result {
    checkItemCount(this.items += itemCount);
    checkNesting(++this.depth);
    const result = work();
    this.depth--;
    return result;
  }
}

function merging({ overwrite }: { overwrite: boolean }): GoFunction {
  return variadic([DICT], DICT, (first, sources) => {
    const target = first.isNil && sources.some((source) => !source.isNil) ? dict() : first;
    for (const source of sources) mergeInto(target, source, overwrite, new Walk());
    return target;
  });
}

/** Maps are merged at every depth. Without `overwrite`, only a missing or empty value is replaced, and not by nil. */
function mergeInto(target: AnyMap, source: AnyMap, overwrite: boolean, walk: Walk): void {
  for (const [key, offered] of source.entries) {
    const held = target.entries.get(key);
    if (held instanceof GoMap && offered instanceof GoMap && !held.isNil) {
      walk.descend(offered.entries.size, () => mergeInto(held, offered, overwrite, walk));
      if (isTrue(held)) continue;
    }
    if (!overwrite && (offered === null || isTrue(held))) continue;
    const element = target.type.element!;
    if (element.kind !== "interface" && element.name !== source.type.element!.name) {
      throw new FunctionError(`cannot merge a ${source.type.name} into a ${target.type.name}`);
    }
    target.entries.set(key, offered);
  }
}

/** Structs are shared, since a template cannot change them. */
function copy(value: Value, walk: Walk): Value {
  if (value instanceof Slice) {
    const items = walk.descend(value.items.length, () => value.items.map((item) => copy(item, walk)));
    return new Slice(value.type, items, value.isNil);
  }
  if (value instanceof GoMap) {
    const copyEntries = (): AnyMap["entries"] =>
      new Map(value.entries.entries().map(([key, item]) => [key, copy(item, walk)]));
    return new GoMap(value.type, walk.descend(value.entries.size, copyEntries), value.isNil);
  }
  if (value instanceof Pointer) return new Pointer(value.type, copy(value.target, walk));
  // Sprig copies no private fields, and a version has no others.
  return typeName(value) === "semver.Version" ? zeroOf(typeOf(value)!) : value;
}
