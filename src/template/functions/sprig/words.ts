// These count bytes, not characters, as Sprig does.
import { type ByteString, fromText } from "../../values/byte_string.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import { checkStringSize } from "../../values/limits.ts";
import { INT, STRING } from "../../values/value.ts";
import { scannable } from "./scan_limit.ts";

const DOTS = "...";
/** `initials` and `nospace` take each byte for a Latin-1 character, and so garble other text. */
const LATIN1_SPACES = /[\t-\r \x85\xa0]+/;

export const functions: FunctionTable = {
  abbrev: fn([INT, STRING], (width, text) => abbreviate(text, 0, width)),
  abbrevboth: fn([INT, INT, STRING], (start, width, text) => abbreviate(text, start, width)),
  initials: fn([STRING], (text) => fromText(wordsOf(text).map((word) => word.charAt(0)).join(""))),
  nospace: fn([STRING], (text) => LATIN1_SPACES.test(text) ? fromText(wordsOf(text).join("")) : text),
  wrap: fn([INT, STRING], (width, text) => wrap(scannable(text), { width, lineBreak: "\n", cutsWords: false })),
  wrapWith: fn(
    [INT, STRING, STRING],
    (width, lineBreak, text) => wrap(scannable(text), { width, lineBreak: lineBreak || "\n", cutsWords: true }),
  ),
};

function wordsOf(text: ByteString): ByteString[] {
  return scannable(text).split(LATIN1_SPACES);
}

/** At most `width` bytes that include the one at `start`, with dots for what is left out. */
function abbreviate(text: ByteString, start: number, width: number): ByteString {
  const room = width - DOTS.length;
  if (text.length <= width || room <= (start > 0 ? DOTS.length : 0)) return text;
  const from = Math.min(start, text.length - room);
  if (from <= DOTS.length + 1) return text.slice(0, room) + DOTS;
  return DOTS + abbreviate(text.slice(from), 0, room);
}

/** Breaks at spaces only: a line break in the text counts as a letter. */
function wrap(text: ByteString, options: { width: number; lineBreak: ByteString; cutsWords: boolean }): ByteString {
  const width = Math.max(options.width, 1);
  let wrapped = "";
  let at = 0;
  while (text.length - at > width) {
    if (text[at] === " ") {
      at++;
      continue;
    }
    const lastSpace = text.slice(at, at + width + 1).lastIndexOf(" ");
    const end = lastSpace > 0 ? at + lastSpace : options.cutsWords ? at + width : text.indexOf(" ", at);
    if (end < 0) break;
    wrapped += text.slice(at, end) + options.lineBreak;
    checkStringSize(wrapped.length);
    at = text[end] === " " ? end + 1 : end;
  }
  return wrapped + text.slice(at);
}
