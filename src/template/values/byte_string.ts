// A Go string is bytes. Here it is a JavaScript string with one character, U+0000 to U+00FF, for each byte,
// so `length`, `slice`, `indexOf` and `<` mean what they mean in Go. ASCII text is its own byte string.
import { decodeLossless, decodeUtf8, encodeLossless } from "../../base/bytes.ts";
import { checkStringSize } from "./limits.ts";

export type ByteString = string;

export const REPLACEMENT_RUNE = 0xfffd;
const NOT_ASCII = /[^\0-\x7f]/;
/** Few enough to pass as arguments. */
const CHUNK_BYTES = 8192;
const RUNE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|\xf4[\x80-\x8f]|[\xf1-\xf3][\x80-\xbf])[\x80-\xbf]{2}|[^]/g;

export function isAscii(text: string): boolean {
  return !NOT_ASCII.test(text);
}

export function fromBytes(bytes: Uint8Array): ByteString {
  const ascii = decodeUtf8(bytes);
  if (ascii?.length === bytes.length) return ascii;
  let text = "";
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + CHUNK_BYTES));
  }
  return text;
}

export function toBytes(text: ByteString): Uint8Array {
  if (isAscii(text)) return encodeLossless(text);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** From ordinary text, or the lossless form of bytes.ts. */
export function fromText(text: string): ByteString {
  return isAscii(text) ? text : fromBytes(encodeLossless(text));
}

/** To the lossless form of bytes.ts: `fromText` gives the same bytes back. */
export function toText(text: ByteString): string {
  return isAscii(text) ? text : decodeLossless(toBytes(text));
}

/** The bytes of each character. A byte that is not UTF-8 stands alone. */
export function splitRunes(text: ByteString): ByteString[] {
  return isAscii(text) ? text.split("") : text.match(RUNE)!;
}

/** The bytes of the character that starts at `at`. */
export function runeAt(text: ByteString, at: number): ByteString {
  return text.charCodeAt(at) < 0x80 ? text[at]! : splitRunes(text.slice(at, at + 4))[0] ?? "";
}

export function countRunes(text: ByteString): number {
  if (isAscii(text)) return text.length;
  let count = 0;
  for (let at = 0; at < text.length; at += runeAt(text, at).length) count++;
  return count;
}

/**
 * Changes each character whose first byte matches `first`. The result must stay within the limit on strings.
 * `change` is asked once for each distinct character.
 */
export function mapRunes(text: ByteString, first: RegExp, change: (character: ByteString) => ByteString): ByteString {
  if (!first.test(text)) return text;
  const known = new Map<ByteString, ByteString>();
  let result = "";
  for (let at = 0; at < text.length;) {
    // Piece by piece, since an array with an item for each character would be many times the text's size.
    const piece = splitRunes(text.slice(at, at + CHUNK_BYTES));
    if (at + CHUNK_BYTES < text.length) piece.length -= 3;
    result += piece.map((character) => {
      at += character.length;
      if (!known.has(character)) known.set(character, first.test(character[0]!) ? change(character) : character);
      return known.get(character);
    }).join("");
    checkStringSize(result.length);
  }
  return result;
}

/** The code point of one item of `splitRunes`. A stray byte gives U+FFFD. */
export function decodeRune(character: ByteString): number {
  const lead = character.charCodeAt(0);
  if (character.length === 1) return lead < 0x80 ? lead : REPLACEMENT_RUNE;
  let rune = lead & (0x7f >> character.length);
  for (let at = 1; at < character.length; at++) rune = (rune << 6) | (character.charCodeAt(at) & 0x3f);
  return rune;
}

/** Go's `string(rune)`. What is no character gives U+FFFD. */
export function encodeRune(rune: number): ByteString {
  return fromText(String.fromCodePoint(isValidRune(rune) ? rune : REPLACEMENT_RUNE));
}

export function isValidRune(rune: number): boolean {
  return rune >= 0 && rune <= 0x10ffff && (rune < 0xd800 || rune > 0xdfff);
}
