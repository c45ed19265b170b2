import type { ByteString } from "../../values/byte_string.ts";
import { LimitError } from "../../values/limits.ts";

const MAX_SCANNED_MIB = 2;

/** For functions that take a text apart, which needs many times its size in memory. */
export function scannable(text: ByteString): ByteString {
  if (text.length > MAX_SCANNED_MIB * 1024 * 1024) {
    throw new LimitError(`the text is longer than this function's limit of ${MAX_SCANNED_MIB} MiB`);
  }
  return text;
}
