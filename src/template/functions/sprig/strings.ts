import { formatValue } from "../../go/print.ts";
import { quote } from "../../go/quote.ts";
import { replace, split, toLower, toUpper, trimSpace } from "../../go/strings.ts";
import { type ByteString, decodeRune, splitRunes } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import { checkStringSize } from "../../values/limits.ts";
import { ANY, type GoMap, INT, Slice, STRING, stringMap, STRINGS, strings, type Value } from "../../values/value.ts";
import { asText } from "./to_text.ts";

const MAX_RUNE_BYTES = 4;

export const functions: FunctionTable = {
  upper: fn([STRING], (text) => toUpper(text)),
  lower: fn([STRING], (text) => toLower(text)),
  trim: fn([STRING], (text) => trimSpace(text)),
  trimAll: fn([STRING, STRING], trimAll),
  trimall: fn([STRING, STRING], trimAll),
  trimPrefix: fn([STRING, STRING], (prefix, text) => text.startsWith(prefix) ? text.slice(prefix.length) : text),
  trimSuffix: fn(
    [STRING, STRING],
    (suffix, text) => text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text,
  ),
  contains: fn([STRING, STRING], (part, text) => text.includes(part)),
  hasPrefix: fn([STRING, STRING], (prefix, text) => text.startsWith(prefix)),
  hasSuffix: fn([STRING, STRING], (suffix, text) => text.endsWith(suffix)),
  quote: variadic([], ANY, (values) => textsOf(values, (value) => quote(asText(value))).join(" ")),
  squote: variadic([], ANY, (values) => textsOf(values, (value) => `'${formatValue(value)}'`).join(" ")),
  cat: variadic([], ANY, (values) => textsOf(values, formatValue).join(" ")),
  indent: fn([INT, STRING], indent),
  nindent: fn([INT, STRING], (width, text) => `\n${indent(width, text)}`),
  repeat: fn([INT, STRING], repeat),
  replace: fn([STRING, STRING, STRING], (old, replacement, text) => replace(text, old, replacement, -1)),
  plural: fn([STRING, STRING, INT], (one, many, count) => count === 1 ? one : many),
  substr: fn([INT, INT, STRING], substring),
  trunc: fn([INT, STRING], (length, text) => length < 0 ? text.slice(length) : text.slice(0, length)),
  toString: fn([ANY], asText),
  toStrings: fn([ANY], asStrings),
  split: fn([STRING, STRING], (separator, text) => numbered(split(text, separator))),
  splitn: fn([STRING, INT, STRING], (separator, limit, text) => numbered(split(text, separator, limit))),
  splitList: fn([STRING, STRING], (separator, text) => strings(split(text, separator))),
  join: fn([STRING, ANY], (separator, value) => {
    const { items } = asStrings(value);
    checkStringSize(items.reduce((size, item) => size + separator.length + item.length, -separator.length));
    return items.join(separator);
  }),
  sortAlpha: fn([ANY], (value) => {
    const sorted = value === null ? strings([asText(value)]) : asStrings(value);
    // As in Sprig, a list that already holds strings is itself sorted.
    sorted.items.sort();
    return sorted;
  }),
  hello: fn([], () => "Hello!"),
};

/** Leaves nil out. */
function textsOf(values: readonly Value[], format: (value: Value) => ByteString): ByteString[] {
  let size = 0;
  return values.filter((value) => value !== null).map((value) => {
    const text = format(value);
    checkStringSize(size += text.length);
    return text;
  });
}

function asStrings(value: Value): Slice<ByteString> {
  if (!(value instanceof Slice)) return strings(textsOf([value], asText));
  return value.type.name === STRINGS.name ? value as Slice<ByteString> : strings(textsOf(value.items, asText));
}

function trimAll(cutset: ByteString, text: ByteString): ByteString {
  const unwanted = new Set(split(cutset, "").map(decodeRune));
  const unwantedWidth = (character = ""): number => unwanted.has(decodeRune(character)) ? character.length : 0;
  let start = 0;
  let end = text.length;
  for (let width; (width = unwantedWidth(splitRunes(text.slice(start, start + MAX_RUNE_BYTES))[0]));) start += width;
  const lastCharacter = (): ByteString | undefined =>
    splitRunes(text.slice(Math.max(start, end - MAX_RUNE_BYTES), end)).pop();
  for (let width; (width = unwantedWidth(lastCharacter()));) end -= width;
  return text.slice(start, end);
}

function repeat(count: number, text: ByteString): ByteString {
  if (count < 0) throw new FunctionError("the count is negative");
  checkStringSize(count * text.length);
  return text && text.repeat(count);
}

function indent(width: number, text: ByteString): ByteString {
  const margin = repeat(width, " ");
  return margin + replace(text, "\n", `\n${margin}`, -1);
}

function substring(start: number, end: number, text: ByteString): ByteString {
  // Only one of the two bounds is ever mended.
  const [from, to] = start < 0 ? [0, end] : [start, end < 0 ? text.length : Math.min(end, text.length)];
  if (from > to || to > text.length) throw new FunctionError("the start or the end is out of range");
  return text.slice(from, to);
}

function numbered(parts: readonly ByteString[]): GoMap<ByteString> {
  return stringMap(parts.map((part, index) => [`_${index}`, part]));
}
