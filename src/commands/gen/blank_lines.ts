import { trimSpace } from "../../template/go/strings.ts";
import { fromBytes } from "../../template/values/byte_string.ts";

const NEWLINE = 0x0a;
const SPACE = 0x20;

/** Drops each line that holds only white space, as Unicode defines it. It works in place. */
export function dropBlankLines(bytes: Uint8Array): Uint8Array {
  let length = 0;
  for (let start = 0, end; start < bytes.length; start = end) {
    end = bytes.indexOf(NEWLINE, start) + 1 || bytes.length;
    if (isBlank(bytes, start, end)) continue;
    if (length < start) bytes.copyWithin(length, start, end);
    length += end - start;
  }
  return bytes.subarray(0, length);
}

function isBlank(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    if (byte >= 0x80) return trimSpace(fromBytes(bytes.subarray(at, end))) === "";
    if (byte !== SPACE && (byte < 0x09 || byte > 0x0d)) return false;
  }
  return true;
}
