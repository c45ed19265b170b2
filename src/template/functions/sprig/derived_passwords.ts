// The Master Password algorithm, version 3.
import { hmac } from "@noble/hashes/hmac.js";
import { scrypt } from "@noble/hashes/scrypt.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { type ByteString, toBytes } from "../../values/byte_string.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import { integerType, STRING } from "../../values/value.ts";
import { slow } from "./slow.ts";

const SCOPE = "com.lyndir.masterpassword";
const KEY_STRETCHING = { N: 32_768, r: 8, p: 2, dkLen: 64 };

/** Three syllables, each ending in a vowel or a consonant, with a digit and a sign after one of them. */
const LONG_PATTERNS = ["vvv", "cvv", "vcv", "vvc", "ccv", "vcc", "cvc"].flatMap((endings) =>
  [0, 1, 2].map((marked) => Array.from(endings, (ending, at) => `Cvc${ending}${at === marked ? "no" : ""}`).join(""))
);
const PATTERNS: ReadonlyMap<string, readonly string[]> = new Map([
  ["maximum", [`ano${"x".repeat(17)}`, `a${"x".repeat(17)}no`]],
  ["long", LONG_PATTERNS],
  ["medium", ["CvcnoCvc", "CvcCvcno"]],
  ["short", ["Cvcn"]],
  ["basic", ["aaanaaan", "aannaaan", "aaannaaa"]],
  ["pin", ["nnnn"]],
]);

const CONSONANTS = "BCDFGHJKLMNPQRSTVWXYZ";
const LETTERS = `AEIOUaeiou${CONSONANTS}${CONSONANTS.toLowerCase()}`;
/** What each letter of a pattern may become. */
const CHOICES: Readonly<Record<string, string>> = {
  C: CONSONANTS,
  c: CONSONANTS.toLowerCase(),
  v: "aeiou",
  a: LETTERS,
  n: "0123456789",
  o: "@&%?,=[]_:-+*$#!'^~;()/.",
  x: `${LETTERS}0123456789!@#$%^&*()`,
};

export const functions: FunctionTable = slow({
  derivePassword: fn(
    [integerType("uint32", "uint32"), STRING, STRING, STRING, STRING],
    (counter, kind, password, user, site) => {
      const patterns = PATTERNS.get(kind);
      if (!patterns) return `cannot find password template ${kind}`;
      const key = scrypt(toBytes(password), toBytes(scoped(user)), KEY_STRETCHING);
      const seed = hmac(sha256, key, toBytes(scoped(site) + bigEndian(Number(counter))));
      const choose = (choices: ArrayLike<string>, at: number): string => choices[seed[at]! % choices.length]!;
      return Array.from(choose(patterns, 0), (letter, at) => choose(CHOICES[letter]!, at + 1)).join("");
    },
  ),
});

function scoped(name: ByteString): ByteString {
  return SCOPE + bigEndian(name.length) + name;
}

function bigEndian(number: number): ByteString {
  return String.fromCharCode(...[24, 16, 8, 0].map((shift) => number >>> shift & 0xff));
}
