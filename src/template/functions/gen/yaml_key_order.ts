// The order in which Go writes a map's keys in YAML: numbers by value, then strings with their digits read as numbers.
import { toText } from "../../values/byte_string.ts";
import { Float, integerOf, type Value } from "../../values/value.ts";

const LETTER = /\p{L}/u;

export function compareYamlKeys(left: Value, right: Value): number {
  if (typeof left === "string" && typeof right === "string") {
    return compareNaturally([...toText(left)], [...toText(right)]);
  }
  const [a, b] = [numberOf(left), numberOf(right)];
  return (a !== undefined && b !== undefined && a - b) || rankOf(left) - rankOf(right);
}

function numberOf(key: Value): number | undefined {
  const number = key instanceof Float ? key.value : typeof key === "boolean" ? key : integerOf(key);
  return number === undefined ? undefined : Number(number);
}

function rankOf(key: Value): number {
  const kinds = [typeof key === "boolean", integerOf(key) !== undefined, key instanceof Float, key === null];
  return [...kinds, typeof key === "string", true].indexOf(true);
}

function compareNaturally(left: readonly string[], right: readonly string[]): number {
  const at = left.findIndex((character, index) => character !== right[index]);
  if (at < 0 || at === right.length) return left.length - right.length;
  const byCode = left[at]!.codePointAt(0)! - right[at]!.codePointAt(0)!;
  const [isLeftLetter, isRightLetter] = [LETTER.test(left[at]!), LETTER.test(right[at]!)];
  if (isLeftLetter && isRightLetter) return byCode;
  let start = at;
  while (isDigit(left[start - 1])) start--;
  // Letters come last, except straight after a digit.
  if (isLeftLetter || isRightLetter) return isLeftLetter === start < at ? -1 : 1;
  const [a, b] = [digitsFrom(left, start), digitsFrom(right, start)];
  return Number(a) - Number(b) || a.length - b.length || byCode;
}

function isDigit(character = ""): boolean {
  return character >= "0" && character <= "9";
}

function digitsFrom(characters: readonly string[], start: number): string {
  let end = start;
  while (isDigit(characters[end])) end++;
  return characters.slice(start, end).join("");
}
