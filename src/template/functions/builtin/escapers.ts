import { sprint } from "../../go/print.ts";
import { isPrint } from "../../go/quote.ts";
import { queryEscape } from "../../go/url_escape.ts";
import { printableValue } from "../../run/printable_value.ts";
import { type ByteString, decodeRune, fromText, mapRunes } from "../../values/byte_string.ts";
import { type FunctionTable, variadic } from "../../values/function.ts";
import type { GoFunction } from "../../values/types.ts";
import { ANY } from "../../values/value.ts";

const HTML_ENTITIES: Readonly<Record<string, ByteString>> = {
  "\0": fromText("\ufffd"),
  '"': "&#34;",
  "'": "&#39;",
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
};

export const functions: FunctionTable = {
  html: escaper((text) => mapRunes(text, /[\0"'&<>]/, (character) => HTML_ENTITIES[character]!)),
  js: escaper((text) => mapRunes(text, /[\\'"<>&=\0-\x1f\x80-\xff]/, escapeForScript)),
  urlquery: escaper(queryEscape),
};

function escaper(escape: (text: ByteString) => ByteString): GoFunction {
  return variadic([], ANY, (values) => escape(sprint(values.map(printableValue))));
}

function escapeForScript(character: ByteString): ByteString {
  if ("\\'\"".includes(character)) return `\\${character}`;
  const rune = decodeRune(character);
  return rune >= 0x80 && isPrint(rune) ? character : `\\u${rune.toString(16).toUpperCase().padStart(4, "0")}`;
}
