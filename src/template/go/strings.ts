// The parts of Go's strings package that differ from JavaScript's, on byte strings.
import { type ByteString, decodeRune, encodeRune, isAscii, mapRunes, splitRunes } from "../values/byte_string.ts";
import { checkItemCount, checkStringSize, MAX_ITEMS } from "../values/limits.ts";

/** One character of Unicode's White_Space, in UTF-8. */
const WIDE_SPACE = /^(?:\xc2[\x85\xa0]|\xe1\x9a\x80|\xe2\x80[\x80-\x8a\xa8\xa9\xaf]|\xe2\x81\x9f|\xe3\x80\x80)$/;

/** At most `limit` parts, the last holding the rest; all of them when it is negative. */
export function split(text: ByteString, separator: ByteString, limit = -1): ByteString[] {
  if (limit === 0) return [];
  const wanted = limit < 0 || limit > MAX_ITEMS ? MAX_ITEMS + 1 : limit;
  const parts = separator === ""
    ? splitRunes(text.slice(0, wanted * 4)).slice(0, wanted)
    : text.split(separator, wanted);
  checkItemCount(parts.length);
  if (parts.length === wanted) {
    parts.pop();
    parts.push(text.slice(parts.reduce((start, part) => start + part.length + separator.length, 0)));
  }
  return parts;
}

/** Replaces the first `limit` matches; all of them when it is negative. Empty text matches around each character. */
export function replace(text: ByteString, old: ByteString, replacement: ByteString, limit: number): ByteString {
  if (limit === 0) return text;
  let parts: ByteString[];
  if (old === "") {
    parts = ["", ...split(text, "", limit)];
    if (limit < 0 || parts.length <= limit) parts.push("");
  } else {
    parts = split(text, old, limit < 0 ? -1 : limit + 1);
  }
  checkStringSize(text.length + (parts.length - 1) * (replacement.length - old.length));
  return parts.join(replacement);
}

export function toLower(text: ByteString): ByteString {
  return isAscii(text) ? text.toLowerCase() : mapRunes(text, /[^]/, (rune) => encodeRune(lowerRune(decodeRune(rune))));
}

export function toUpper(text: ByteString): ByteString {
  return isAscii(text) ? text.toUpperCase() : mapRunes(text, /[^]/, (rune) => encodeRune(upperRune(decodeRune(rune))));
}

/** Go maps one character to one: İ gives a plain i. */
export function lowerRune(rune: number): number {
  return String.fromCodePoint(rune).toLowerCase().codePointAt(0)!;
}

/** Go maps one character to one: ß stays, and the Greek letters with an iota below keep it. */
export function upperRune(rune: number): number {
  const [first, second] = String.fromCodePoint(rune).toUpperCase();
  if (second === undefined) return first!.codePointAt(0)!;
  if (rune >= 0x1f80 && rune <= 0x1faf) return rune | 8;
  return rune === 0x1fb3 || rune === 0x1fc3 || rune === 0x1ff3 ? rune + 9 : rune;
}

export function trimSpace(text: ByteString): ByteString {
  let start = 0;
  let end = text.length;
  for (let width; (width = spaceWidth(text, start, 1)) > 0;) start += width;
  for (let width; end > start && (width = spaceWidth(text, end - 1, -1)) > 0;) end -= width;
  return text.slice(start, end);
}

/** The bytes of the white space that starts at `at` or, going backwards, ends there. */
function spaceWidth(text: ByteString, at: number, direction: 1 | -1): number {
  const byte = text.charCodeAt(at);
  if (!(byte >= 0x80)) return byte === 32 || (byte >= 9 && byte <= 13) ? 1 : 0;
  const isSpace = (width: number): boolean =>
    WIDE_SPACE.test(direction > 0 ? text.slice(at, at + width) : text.substring(at + 1 - width, at + 1));
  return [2, 3].find(isSpace) ?? 0;
}
