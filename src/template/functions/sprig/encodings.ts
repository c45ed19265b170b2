import type { ByteString } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable } from "../../values/function.ts";
import type { GoFunction } from "../../values/types.ts";
import { STRING } from "../../values/value.ts";
import { decodeBase32, encodeBase32 } from "./base32.ts";
import { decodeBase64, encodeBase64 } from "./base64.ts";

export const functions: FunctionTable = {
  b64enc: fn([STRING], encodeBase64),
  b64dec: decoding(decodeBase64),
  b32enc: fn([STRING], encodeBase32),
  b32dec: decoding(decodeBase32),
};

/** Sprig gives the error's message as the result. */
function decoding(decode: (text: ByteString) => ByteString): GoFunction {
  return fn([STRING], (text) => {
    try {
      return decode(text);
    } catch (error) {
      if (error instanceof FunctionError) return error.message;
      throw error;
    }
  });
}
