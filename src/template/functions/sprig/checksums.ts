import { sha1 } from "@noble/hashes/legacy.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { toBytes } from "../../values/byte_string.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import { STRING } from "../../values/value.ts";
import { slow } from "./slow.ts";

const ADLER_MODULUS = 65_521;

export const functions: FunctionTable = slow({
  sha1sum: fn([STRING], (text) => bytesToHex(sha1(toBytes(text)))),
  sha256sum: fn([STRING], (text) => bytesToHex(sha256(toBytes(text)))),
  sha512sum: fn([STRING], (text) => bytesToHex(sha512(toBytes(text)))),
  adler32sum: fn([STRING], (text) => {
    let sum = 1;
    let sumOfSums = 0;
    for (let at = 0; at < text.length; at++) {
      sum = (sum + text.charCodeAt(at)) % ADLER_MODULUS;
      sumOfSums = (sumOfSums + sum) % ADLER_MODULUS;
    }
    return String(sumOfSums * 0x10000 + sum);
  }),
});
