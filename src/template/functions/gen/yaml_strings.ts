// How Go writes a string in YAML: bare where it can, else in quotes or as a block of lines.
import { decodeUtf8 } from "../../../base/bytes.ts";
import { type ByteString, fromText, toBytes } from "../../values/byte_string.ts";
import { encodeBase64 } from "../sprig/base64.ts";
import { resolvePlain } from "./yaml_plain.ts";

/** Strings to Go, but booleans and base-60 numbers to readers of YAML 1.1. */
const MISREADABLE = /^(?:[yYnN]|[yY]es|YES|[nN]o|NO|[oO]n|ON|[oO]ff|OFF|[-+]?\d[\d_]*(?::[0-5]?\d)+(?:\.[\d_]*)?)$/;
const UNPRINTABLE = /[^\t\n -~\xa0-\ud7ff\ue000-\ufefe\uff00-\ufffd]/;
const NEEDS_ESCAPE = /["\\\u2028\u2029]|[^ -~\xa0-\ud7ff\ue000-\ufefe\uff00-\ufffd]/gu;
const LOOKS_LIKE_SYNTAX = /^(?:---|\.\.\.|[ #,[\]{}&*!|>'"%@`]|[-?](?: |$))|:(?: |$)| #| $|[\u2028\u2029]/;
const LINE_START = /(?<=[\n\u2028\u2029])(?=[^\n\u2028\u2029])/g;
const BASE64_LINE = /.{70}|.+/g;
const SHORT_ESCAPES = new Map(
  Array.from('\0\x07\b\t\n\v\f\r\x1b"\\\x85\u2028\u2029', (character, index) => [character, '0abtnvfre"\\NLP'[index]]),
);

/** Further lines start with `indent`. A block of lines ends with its own line break; nothing else does. */
export function formatString(bytes: ByteString, indent: string): ByteString {
  const text = decodeUtf8(toBytes(bytes));
  if (text === undefined) {
    const digits = encodeBase64(bytes);
    return `!!binary ${digits.length < 70 ? digits : formatBlock(digits.replace(BASE64_LINE, "$&\n"), indent)}`;
  }
  const mustEscape = UNPRINTABLE.test(text) || / [\n\u2028\u2029]/.test(text);
  if (text.includes("\n")) return fromText(mustEscape || text.endsWith(" ") ? escape(text) : formatBlock(text, indent));
  if (mustEscape || /\t|[\u2028\u2029] /.test(text) || MISREADABLE.test(text) || resolvePlain(bytes) !== bytes) {
    return fromText(escape(text));
  }
  return LOOKS_LIKE_SYNTAX.test(text) ? fromText(`'${text.replaceAll("'", "''").replace(LINE_START, indent)}'`) : bytes;
}

function formatBlock(text: string, indent: string): string {
  const indentHint = /^[ \n]/.test(text) ? "4" : "";
  const endHint = !text.endsWith("\n") ? "-" : text === "\n" || text.endsWith("\n\n") ? "+" : "";
  // Go lets a leading line break end the header, though the break is then lost.
  const lines = (text.startsWith("\n") ? text : `\n${text}`).replace(LINE_START, indent);
  return `|${indentHint}${endHint}${lines}${endHint === "-" ? "\n" : ""}`;
}

function escape(text: string): string {
  const escaped = text.replace(NEEDS_ESCAPE, (character) => {
    const code = character.codePointAt(0)!;
    const [letter, width] = code <= 0xff ? ["x", 2] : code <= 0xffff ? ["u", 4] : ["U", 8];
    return `\\${SHORT_ESCAPES.get(character) ?? letter + code.toString(16).toUpperCase().padStart(width, "0")}`;
  });
  return `"${escaped}"`;
}
