// Go's strconv.Quote and its relatives.
import { type ByteString, decodeRune, encodeRune, mapRunes } from "../values/byte_string.ts";
import { checkStringSize } from "../values/limits.ts";

const SHORT_ESCAPES = "abtnvfr";
const FIRST_SHORT_ESCAPE = 7;
/** Made on first use: Unicode's tables cost start-up time. */
let printable: RegExp | undefined;

export function isPrint(rune: number): boolean {
  if (rune < 0x80) return rune >= 0x20 && rune < 0x7f;
  printable ??= new RegExp("[\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}]", "u");
  return rune <= 0x10ffff && printable.test(String.fromCodePoint(rune));
}

export function quote(text: ByteString, asciiOnly = false): ByteString {
  const escaped = mapRunes(text, /[^ !#-[\]-~]/, (character) => escape(character, '"', asciiOnly));
  checkStringSize(escaped.length + 2);
  return `"${escaped}"`;
}

export function quoteRune(rune: number, asciiOnly: boolean): ByteString {
  return `'${escape(encodeRune(rune), "'", asciiOnly)}'`;
}

/** Whether the text can stand unchanged, on one line, between backquotes. */
export function canBackquote(text: ByteString): boolean {
  if (/[\0-\x08\n-\x1f`\x7f]|\xef\xbb\xbf/.test(text)) return false;
  return mapRunes(text, /[\x80-\xff]/, (character) => character.length > 1 ? character : "") === text;
}

function escape(character: ByteString, mark: string, asciiOnly: boolean): ByteString {
  if (character === mark || character === "\\") return `\\${character}`;
  const isByte = character.length === 1;
  const code = isByte ? character.charCodeAt(0) : decodeRune(character);
  if ((code < 0x80 || !(isByte || asciiOnly)) && isPrint(code)) return character;
  const [letter, width] = isByte ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
  return `\\${SHORT_ESCAPES[code - FIRST_SHORT_ESCAPE] ?? letter + code.toString(16).padStart(width, "0")}`;
}
