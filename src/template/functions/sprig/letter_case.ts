import { toLower, toUpper } from "../../go/strings.ts";
import { fromText, toText } from "../../values/byte_string.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import type { GoFunction } from "../../values/types.ts";
import { STRING } from "../../values/value.ts";
import { scannable } from "./scan_limit.ts";

const JOINERS = "\\-_\\p{White_Space}";
/** Chinese characters are not letters of a word here. */
const LETTER = "[\\p{L}--[\\u3400-\\u4d85\\u4e00-\\u9fcc\\u{20000}-\\u{2b81d}]]";
const SMALL = `[${LETTER}--\\p{Lu}]`;
const JOINED_WORD = new RegExp(`([${JOINERS}]*)([^${JOINERS}]?)([^${JOINERS}]*)`, "gv");
const TOKEN = new RegExp(
  [
    `(?<joiner>[${JOINERS}]+)`,
    "(?<punctuation>\\p{P}+)",
    // In HTTPServer, the S starts the next word.
    `\\p{Lu}${SMALL}+|\\p{Lu}+(?!${SMALL})`,
    `(?<small>${SMALL}+)`,
    "(?<number>\\p{N}+)",
    `[^${JOINERS}\\p{P}\\p{N}${LETTER}]+`,
  ].join("|"),
  "gv",
);

export const functions: FunctionTable = {
  title: onCharacters((text) => text.replace(/(?<=^|[^\w\x80-\u{10ffff}]|\p{White_Space})[^]/gu, titleCase)),
  untitle: onCharacters((text) => text.replace(/(?<=^|\p{White_Space})[^]/gu, lowerCase)),
  swapcase: onCharacters((text) =>
    text.replace(
      /([\p{Lu}\p{Lt}]+)|(?<=^|\p{White_Space})(\p{Ll})|\p{Ll}+/gu,
      (letters, capitals, initial) => capitals ? lowerCase(letters) : initial ? titleCase(letters) : upperCase(letters),
    )
  ),
  camelcase: onCharacters(pascalCase),
  snakecase: onCharacters((text) => joinWords(text, "_")),
  kebabcase: onCharacters((text) => joinWords(text, "-")),
};

/** A byte that is not UTF-8 becomes U+FFFD. */
function onCharacters(convert: (text: string) => string): GoFunction {
  return fn([STRING], (bytes) => fromText(convert(toText(scannable(bytes)).toWellFormed())));
}

function lowerCase(text: string): string {
  return toText(toLower(fromText(text)));
}

function upperCase(text: string): string {
  return toText(toUpper(fromText(text)));
}

/** It differs from upper case for Georgian, and for four letters such as ǅ that are two in one. */
function titleCase(character: string): string {
  if (/[\u10d0-\u10ff]/.test(character)) return character;
  const upper = upperCase(character);
  return "ǄǇǊǱ".includes(upper) ? String.fromCharCode(upper.charCodeAt(0) + 1) : upper;
}

function pascalCase(text: string): string {
  return text.replace(JOINED_WORD, (_, joiners: string, initial: string, rest: string, at: number) => {
    // Sprig doubles the last character of a text that has only joiners.
    if (initial === "") return at === 0 ? joiners + joiners.slice(-1) : joiners;
    const tail = /\p{Lu}/u.test(initial) ? rest.replace(/^\p{Lu}+/u, lowerCase) : rest;
    return (at === 0 ? joiners : joiners.slice(0, -1)) + upperCase(initial) + tail;
  });
}

/** A number stays with the word before it (`bld4_floor`), unless small letters follow it (`http_2xx`). */
function joinWords(text: string, joiner: string): string {
  const tokens = Array.from(text.matchAll(TOKEN), ({ 0: token, groups }) => ({ token, is: groups! }));
  let wordIsOpen = false;
  let wordIsNumeric = false;
  return tokens.map(({ token, is }, index) => {
    const isBreak = Boolean(is.joiner ?? is.punctuation);
    const continuesWord = wordIsNumeric ? is.small ?? is.number : is.number && !tokens[index + 1]?.is.small;
    const before = wordIsOpen && !isBreak && !continuesWord ? joiner : "";
    wordIsNumeric = Boolean(is.number || (wordIsNumeric && is.small));
    wordIsOpen = !isBreak;
    return before + (is.joiner ? joiner.repeat(token.length) : token.replace(/\p{Lu}+/u, lowerCase));
  }).join("");
}
