import { decodeUtf8 } from "../base/bytes.ts";
import { type FileRole, readBytes, readFailure } from "./read.ts";

/** Reads a text file as `decodeText` does. */
export function readText(path: string, role: FileRole): string {
  return decodeFile(readBytes(path, role), path, role);
}

/** `decodeText`, with a failure that names the file. */
export function decodeFile(bytes: Uint8Array, path: string, role: FileRole): string {
  try {
    return decodeText(bytes);
  } catch (cause) {
    throw readFailure(path, role, cause);
  }
}

export function hasByteOrderMark(bytes: Uint8Array): boolean {
  return /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/.test(String.fromCharCode(...bytes.subarray(0, 3)));
}

/**
 * Text as people save it: UTF-8, UTF-16 or else Windows-1252, with or without a byte-order mark, and with any kind of
 * line end. Gives clean text with `\n`, or throws an error that names the cause.
 */
export function decodeText(bytes: Uint8Array): string {
  const text = decodeCharacters(bytes);
  if (text.includes("\0")) throw new Error("it holds NUL bytes, as binary and UTF-32 files do; save it as UTF-8");
  // Files joined with `cat` have a mark at the start of each part; a second conversion doubles the CR.
  return text.replace(/\r{1,2}\n|\r/g, "\n").replace(/^\ufeff+/gm, "").replace(/\x1a$/, "");
}

function decodeCharacters(bytes: Uint8Array): string {
  const utf16 = utf16Encoding(bytes);
  if (utf16 !== undefined) {
    try {
      return new TextDecoder(utf16, { fatal: true }).decode(bytes);
    } catch {
      throw new Error("it starts as UTF-16 but is cut off or mixed with another encoding; save it as UTF-8");
    }
  }
  const text = decodeUtf8(bytes);
  if (text !== undefined) return text;
  // Reading a file that is partly UTF-8 as Windows-1252 would garble that part without a word.
  const lenient = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  if (/[^\0-\x7f\ufffd]/.test(lenient)) {
    const line = lenient.slice(0, lenient.indexOf("\ufffd")).split("\n").length;
    throw new Error(`line ${line} is not UTF-8, though other parts are; save the whole file as UTF-8`);
  }
  return new TextDecoder("windows-1252").decode(bytes);
}

/** Without a mark, UTF-16 shows in its first character: all the formats that aep reads start with ASCII. */
function utf16Encoding([first, second]: Uint8Array): string | undefined {
  if (first === undefined || second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}
