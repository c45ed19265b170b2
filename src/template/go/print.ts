// Go's `%v`, and the walk through lists, maps and structs that the other verbs of printf.ts share.
import type { ByteString } from "../values/byte_string.ts";
import { checkNesting, checkStringSize } from "../values/limits.ts";
import type { GoFunction, GoType } from "../values/types.ts";
import { Complex, Float, GoMap, Integer, Pointer, Slice, sortedKeys, Struct, type Value } from "../values/value.ts";
import { formatFloat } from "./float.ts";

export interface Style {
  /** The text of a value that speaks for itself, such as one with a String method. */
  special(value: Value, isPublic: boolean): ByteString | undefined;
  /** The text of a value that has no parts to show. */
  leaf(value: Value): ByteString;
  /** `%+v` names the fields of structs; `%#v` also names types. */
  readonly detail?: "fields" | "types";
}

const PLAIN: Style = {
  special: (value, isPublic) => isPublic ? describe(value, "String") : undefined,
  leaf: formatLeaf,
};
const FIRST_ADDRESS = 0xc000010000;
const addresses = new WeakMap<object, number>();
let addressCount = 0;

export function formatValue(value: Value): ByteString {
  if (typeof value === "string") return value;
  return typeof value === "object" ? walk(value, PLAIN) : formatLeaf(value);
}

/** Puts a space between neighbours when neither is a string. */
export function sprint(values: readonly Value[]): ByteString {
  let text = "";
  values.forEach((value, index) => {
    if (index > 0 && typeof value !== "string" && typeof values[index - 1] !== "string") text += " ";
    text += formatValue(value);
    checkStringSize(text.length);
  });
  return text;
}

export function sprintln(values: readonly Value[]): ByteString {
  return `${joinChecked(values, formatValue, " ")}\n`;
}

/** What the value's String or GoString method gives, if it has one. */
export function describe(value: Value, name: "String" | "GoString"): ByteString | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  const call = (method: GoFunction | undefined, receiver: Value): ByteString | undefined =>
    method && (receiver === null && !method.acceptsNil ? "<nil>" : method.run(receiver as never) as ByteString);
  if (!(value instanceof Pointer)) return call(value.type.methods?.get(name), value);
  const { methods, pointerMethods } = value.type.element!;
  return call(pointerMethods?.get(name) ?? methods?.get(name), value.target);
}

/** JavaScript has no addresses to show, so each object that needs one gets the next of a series. */
export function addressOf(value: object): number {
  if (value instanceof Pointer ? value.target === null : (value as Slice).isNil) return 0;
  if (!addresses.has(value)) addresses.set(value, FIRST_ADDRESS + 16 * addressCount++);
  return addresses.get(value)!;
}

export function walk(root: Value, style: Style): ByteString {
  const withTypes = style.detail === "types";
  /** A list that holds another many times over would otherwise take long to reach the limit. */
  let finished: Map<Value, ByteString> | undefined;

  function format(value: Value, depth: number, isPublic: boolean, declared?: GoType): ByteString {
    if (declared && (value ?? null) === null) return withTypes ? `${declared.name}(nil)` : "<nil>";
    const special = style.special(value, isPublic);
    if (special !== undefined) return special;
    if (depth === 0 && value instanceof Pointer && value.target !== null) return `&${format(value.target, 1, true)}`;
    if (!(value instanceof Slice || value instanceof GoMap || value instanceof Struct)) return style.leaf(value);
    checkNesting(depth);
    const text = finished?.get(value) ?? formatParts(value, depth + 1, isPublic);
    if (depth > 1 && isPublic) (finished ??= new Map()).set(value, text);
    return text;
  }

  /** Plain loops, since each level of callbacks would take more of the stack. */
  function formatParts(value: Slice | GoMap<Value, Value> | Struct, depth: number, isPublic: boolean): ByteString {
    const { name, fields, key, element } = value.type;
    const parts: ByteString[] = [];
    let size = 0;
    const add = (part: ByteString): void => {
      checkStringSize(size += part.length + 1);
      parts.push(part);
    };
    if (value instanceof Struct) {
      for (const [field, type] of fields!) {
        add((style.detail ? `${field}:` : "") + format(value.field(field), depth, isPublic && field < "_", type));
      }
    } else if (withTypes && value.isNil) {
      return `${name}(nil)`;
    } else if (value instanceof Slice) {
      for (const item of value.items) add(format(item, depth, isPublic, element));
    } else {
      for (const item of sortedKeys(value)) {
        add(`${format(item, depth, isPublic, key)}:${format(value.entries.get(item), depth, isPublic, element)}`);
      }
    }
    if (withTypes) return `${name}{${parts.join(", ")}}`;
    return value instanceof Struct
      ? `{${parts.join(" ")}}`
      : `${value instanceof GoMap ? "map" : ""}[${parts.join(" ")}]`;
  }

  return format(root, 0, true);
}

/** Joins the text of each part, and gives up as soon as the whole is too large. */
export function joinChecked<Part>(
  parts: readonly Part[],
  format: (part: Part) => ByteString,
  separator: ByteString,
): ByteString {
  let size = 0;
  return parts.map((part) => {
    const text = format(part);
    checkStringSize(size += text.length + separator.length);
    return text;
  }).join(separator);
}

function formatLeaf(value: Value): ByteString {
  if (typeof value !== "object" || value === null) return String(value ?? "<nil>");
  if (value instanceof Integer) return String(value.value);
  if (value instanceof Float) return formatFloat(value.value, "g", -1);
  if (value instanceof Complex) {
    return `(${formatFloat(value.real, "g", -1)}${formatFloat(value.imaginary, "g", -1).replace(/^(?![-+])/, "+")}i)`;
  }
  const address = addressOf(value);
  return address === 0 ? "<nil>" : `0x${address.toString(16)}`;
}
