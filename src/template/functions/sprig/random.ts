// Templates make passwords with these, so all draw on the system's secure generator, without bias.
import { type ByteString, fromBytes, fromText, toBytes, toText } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable } from "../../values/function.ts";
import { checkStringSize } from "../../values/limits.ts";
import type { GoFunction } from "../../values/types.ts";
import { EXACT_INT, INT, int, STRING } from "../../values/value.ts";
import { encodeBase64 } from "./base64.ts";
import { scannable } from "./scan_limit.ts";

/** The most that `getRandomValues` gives at once. */
const BATCH_BYTES = 65_536;
const PRINTABLE = String.fromCharCode(...Array.from({ length: 95 }, (_, index) => 32 + index));

export const functions: FunctionTable = {
  randAlpha: randomText(PRINTABLE.replace(/[^A-Za-z]/g, "")),
  randAlphaNum: randomText(PRINTABLE.replace(/[^A-Za-z\d]/g, "")),
  randNumeric: randomText(PRINTABLE.replace(/\D/g, "")),
  randAscii: randomText(PRINTABLE),
  randBytes: fn([INT], (count) => {
    if (count < 0) throw new FunctionError("the count is negative");
    checkStringSize(count / 3 * 4);
    return encodeBase64(fromBytes(randomBytes(count)));
  }),
  randInt: fn([EXACT_INT, EXACT_INT], (least, beyond) => {
    const span = BigInt.asIntN(64, beyond - least);
    if (span <= 0n) throw new FunctionError("the second number must be greater than the first");
    return int(least + randomBelow(span));
  }),
  shuffle: fn([STRING], (text) => {
    const characters = Array.from(toText(scannable(text)).toWellFormed());
    const ranks = new Uint32Array(randomBytes(characters.length * 4).buffer);
    const order = Array.from(characters.keys()).sort((left, right) => ranks[left]! - ranks[right]!);
    return fromText(order.map((index) => characters[index]).join(""));
  }),
  uuidv4: fn([], () => crypto.randomUUID()),
};

function randomBytes(count: number): Uint8Array {
  const bytes = new Uint8Array(count);
  for (let at = 0; at < count; at += BATCH_BYTES) crypto.getRandomValues(bytes.subarray(at, at + BATCH_BYTES));
  return bytes;
}

function randomBelow(bound: bigint): bigint {
  const fairDraws = 2n ** 64n / bound * bound;
  while (true) {
    const draw = crypto.getRandomValues(new BigUint64Array(1))[0]!;
    if (draw < fairDraws) return draw % bound;
  }
}

function randomText(alphabet: ByteString): GoFunction {
  const codes = toBytes(alphabet);
  const fairDraws = 256 - 256 % codes.length;
  return fn([INT], (length) => {
    checkStringSize(length);
    let text = "";
    while (text.length < length) {
      const draws = randomBytes(Math.min(length - text.length, BATCH_BYTES)).filter((draw) => draw < fairDraws);
      text += fromBytes(draws.map((draw) => codes[draw % codes.length]!));
    }
    return text;
  });
}
