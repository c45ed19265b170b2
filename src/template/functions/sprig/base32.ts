import { type ByteString, fromBytes, toBytes } from "../../values/byte_string.ts";
import { FunctionError } from "../../values/function.ts";
import { checkStringSize } from "../../values/limits.ts";
import { withoutLineBreaks } from "./base64.ts";

const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
const BLOCK = 8;

export function encodeBase32(bytes: ByteString): ByteString {
  const paddedLength = Math.ceil(bytes.length / 5) * BLOCK;
  checkStringSize(paddedLength);
  const digits = regroupBits(toBytes(bytes), 8, 5).map((digit) => ALPHABET.charCodeAt(digit));
  return fromBytes(digits).padEnd(paddedLength, "=");
}

/** Padding is required, and line breaks are skipped. The error is worded as Go's, since `b32dec` prints it. */
export function decodeBase32(lines: ByteString): ByteString {
  const text = withoutLineBreaks(lines);
  const digitsEnd = text.search(/[^A-Z2-7]|$/);
  const fault = findFault(text, digitsEnd);
  if (fault !== undefined) throw new FunctionError(`illegal base32 data at input byte ${fault}`);
  const digits = toBytes(text.slice(0, digitsEnd)).map((code) => ALPHABET.indexOf(String.fromCharCode(code)));
  return fromBytes(regroupBits(digits, 5, 8).subarray(0, Math.floor(digitsEnd * 5 / 8)));
}

function findFault(text: ByteString, digitsEnd: number): number | undefined {
  const leftOver = digitsEnd % BLOCK;
  const tail = text.slice(digitsEnd);
  if (tail === "") return leftOver === 0 ? undefined : digitsEnd - leftOver;
  if (tail[0] !== "=" || leftOver < 2 || tail.length > BLOCK) return digitsEnd;
  if (leftOver + tail.length < BLOCK) return text.length;
  const stray = tail.slice(0, BLOCK - leftOver).search(/[^=]/);
  if (stray >= 0) return digitsEnd + stray - 1;
  // No number of bytes takes 3 or 6 digits.
  return leftOver % 3 === 0 ? digitsEnd : undefined;
}

/** The same bits in groups of another width, the last one filled with zeros. */
function regroupBits(groups: Uint8Array, from: number, to: number): Uint8Array {
  const regrouped = new Uint8Array(Math.ceil(groups.length * from / to));
  for (let index = 0, next = 0, bits = 0, held = 0; index < regrouped.length; index++) {
    for (; held < to; held += from) bits = bits << from | (groups[next++] ?? 0);
    held -= to;
    regrouped[index] = bits >> held & (1 << to) - 1;
  }
  return regrouped;
}
