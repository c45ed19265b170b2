import { BadValue, Failure, reasonOf } from "../base/failure.ts";
import { readText } from "../files/text.ts";
import { type Header, HEADER_NAME } from "./headers.ts";

const HEADER_FILE = { what: "header file", maxBytes: 64 * 1024 };

/** Reads `Name: value`, or the file of that name, which holds one such line. No message shows the value. */
export function parseHeaderOption(text: string): Header {
  if (exists(text)) return parseHeader(readHeaderFile(text), "expected the file to hold one line, Name: value");
  return parseHeader(text, "expected Name: value, or the path of a file that holds such a line");
}

function parseHeader(text: string, expectation: string): Header {
  const colon = text.indexOf(":");
  const name = text.slice(0, Math.max(colon, 0)).trim();
  const value = text.slice(colon + 1).trim();
  if (!HEADER_NAME.test(name) || /[\0-\x08\n-\x1f\x7f]/.test(value)) throw new BadValue(expectation);
  return [name, value];
}

function readHeaderFile(path: string): string {
  try {
    return readText(path, HEADER_FILE);
  } catch (error) {
    throw error instanceof Failure ? new BadValue(`cannot read the file: ${reasonOf(error.cause)}`) : error;
  }
}

function exists(path: string): boolean {
  try {
    Deno.statSync(path);
    return true;
  } catch {
    return false;
  }
}
