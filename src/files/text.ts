import { decodeUtf8 } from "../base/bytes.ts";
import { log } from "../base/log.ts";
import { quote } from "../base/printable.ts";
import { type FileRole, readBytes, readFailure } from "./read.ts";

type Decode = (bytes: Uint8Array) => string;

export interface TextRole extends FileRole {
  /** For a file that is neither UTF-8 nor UTF-16, instead of reading it as Windows-1252. */
  decodeLegacy?: Decode;
}

/** Reads a text file as `decodeText` does. */
export function readText(path: string, role: FileRole): string {
  return decodeFile(readBytes(path, role), path, role);
}

/** `decodeText`, with messages that name the file. */
export function decodeFile(bytes: Uint8Array, path: string, role: TextRole): string {
  const guess: Decode = (bytes) => warnOfOtherScripts(decodeWindows1252(bytes), `${role.what} ${quote(path)}`);
  try {
    return decodeText(bytes, role.decodeLegacy ?? guess);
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
export function decodeText(bytes: Uint8Array, decodeLegacy: Decode = decodeWindows1252): string {
  const text = decodeCharacters(bytes, decodeLegacy);
  if (text.includes("\0")) throw new Error("it holds NUL bytes, as binary and UTF-32 files do; save it as UTF-8");
  // Files joined with `cat` have a mark at the start of each part; a second conversion doubles the CR.
  return text.replace(/\r{1,2}\n|\r/g, "\n").replace(/^\ufeff+/gm, "").replace(/\x1a$/, "");
}

function decodeCharacters(bytes: Uint8Array, decodeLegacy: Decode): string {
  const utf16 = utf16Encoding(bytes);
  if (utf16 !== undefined) {
    try {
      return new TextDecoder(utf16, { fatal: true }).decode(bytes);
    } catch {
      throw new Error("it starts as UTF-16 but is cut off or mixed with another encoding; save it as UTF-8");
    }
  }
  return decodeUtf8(bytes) ?? decodeLegacy(bytes);
}

function decodeWindows1252(bytes: Uint8Array): string {
  // Reading a file that is partly UTF-8 as Windows-1252 would garble that part without a word.
  const lenient = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  if (/[^\0-\x7f\ufffd]/.test(lenient)) {
    throw new Error(`line ${lineAt(lenient, lenient.indexOf("\ufffd"))} is not UTF-8; save the whole file as UTF-8`);
  }
  return new TextDecoder("windows-1252").decode(bytes);
}

/** Western words have an accent here and there. Whole runs of them are Cyrillic, Greek or Asian text, misread. */
function warnOfOtherScripts(text: string, place: string): string {
  const run = text.search(/[^\0-\x7f]{3}/);
  if (run >= 0) {
    log.warn(`${place} line ${lineAt(text, run)} is not UTF-8 and was read as Windows-1252; save it as UTF-8`);
  }
  return text;
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

/** Without a mark, UTF-16 shows in its first character: all the formats that aep reads start with ASCII. */
function utf16Encoding([first, second]: Uint8Array): string | undefined {
  if (first === undefined || second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}
