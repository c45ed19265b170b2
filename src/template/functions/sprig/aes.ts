// AES-256 in CBC mode. The result is base64 of the initial vector and the blocks.
import { cbc } from "@noble/ciphers/aes.js";
import { type ByteString, fromBytes, toBytes } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable } from "../../values/function.ts";
import { STRING } from "../../values/value.ts";
import { decodeBase64, encodeBase64 } from "./base64.ts";

const KEY_BYTES = 32;
const BLOCK_BYTES = 16;

export const functions: FunctionTable = {
  encryptAES: fn([STRING, STRING], (password, text) => text && encrypt(keyOf(password), text)),
  decryptAES: fn([STRING, STRING], (password, text) => text && decrypt(keyOf(password), text)),
};

/** Sprig uses the password itself, cut or filled with zeros. */
function keyOf(password: ByteString): Uint8Array {
  return toBytes(password.slice(0, KEY_BYTES).padEnd(KEY_BYTES, "\0"));
}

function encrypt(key: Uint8Array, text: ByteString): ByteString {
  const vector = crypto.getRandomValues(new Uint8Array(BLOCK_BYTES));
  return encodeBase64(fromBytes(vector) + fromBytes(cbc(key, vector).encrypt(toBytes(text))));
}

function decrypt(key: Uint8Array, text: ByteString): ByteString {
  const bytes = toBytes(decodeBase64(text));
  if (bytes.length <= BLOCK_BYTES || bytes.length % BLOCK_BYTES !== 0) {
    throw new FunctionError("the text is not a result of encryptAES");
  }
  // Sprig trusts the last byte and does not check the rest of the padding.
  const padded = cbc(key, bytes.slice(0, BLOCK_BYTES), { disablePadding: true }).decrypt(bytes.slice(BLOCK_BYTES));
  const length = padded.length - padded.at(-1)!;
  if (length < 0) throw new FunctionError("the password is wrong, or the text is damaged");
  return fromBytes(padded.subarray(0, length));
}
