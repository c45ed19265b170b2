import { encodeLossless } from "../base/bytes.ts";
import { BadValue, reasonOf } from "../base/failure.ts";
import { readText } from "../files/text.ts";
import type { Url } from "./url.ts";

export type Header = readonly [name: string, value: string];

export const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_FILE = { what: "header file", maxBytes: 64 * 1024 };

/** Reads `Name: value`, or the file of that name, which holds one such line. No message shows the value. */
export function parseHeaderOption(text: string): Header {
  if (exists(text)) return parseHeader(readHeaderFile(text), "expected the file to hold one line, Name: value");
  return parseHeader(text, "expected Name: value, or the path of a file that holds such a line");
}

/** The header that logs in with the URL's user and password, if it has any. */
export function basicLogin(name: string, { user, password = "" }: Url): Header[] {
  return user === undefined ? [] : [[name, `Basic ${encodeLossless(`${user}:${password}`).toBase64()}`]];
}

export function isNamed([name]: Header, wanted: string): boolean {
  return name.toLowerCase() === wanted.toLowerCase();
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
    throw new BadValue(`cannot read the file: ${reasonOf((error as Error).cause)}`);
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
