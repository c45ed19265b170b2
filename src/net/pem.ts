import { Failure } from "../base/failure.ts";
import { quote } from "../base/printable.ts";
import { MEBIBYTE } from "../files/read.ts";
import { readText } from "../files/text.ts";

export const MAX_PEM_BYTES = 16 * MEBIBYTE;
const BLOCK = /-----BEGIN ([A-Z\d ]{1,40})-----([^-]*)-----END \1-----/g;

/** Each certificate in the file. `what` names the file in a failure. */
export function readCertificates(path: string, what: string): string[] {
  return readBlocks(path, what, "CERTIFICATE", certificatesIn);
}

export function readPrivateKey(path: string, what: string): string {
  return readBlocks(path, what, "PRIVATE KEY", (text) => blocksIn(text, /^(RSA |EC )?PRIVATE KEY$/))[0]!;
}

export function certificatesIn(text: string): string[] {
  return blocksIn(text, /^CERTIFICATE$/);
}

function readBlocks(path: string, what: string, label: string, find: (text: string) => string[]): string[] {
  const text = readText(path, { what, maxBytes: MAX_PEM_BYTES });
  const blocks = find(text);
  if (blocks.length > 0) return blocks;
  const problem = text.includes("ENCRYPTED")
    ? "it is locked with a passphrase"
    : `it holds no whole PEM block that starts with -----BEGIN ${label}-----`;
  throw new Failure(`cannot read ${what} ${quote(path)}: ${problem}`);
}

/** Blocks come out in the standard layout, however they were indented or wrapped. */
function blocksIn(text: string, wanted: RegExp): string[] {
  return Array.from(text.matchAll(BLOCK)).flatMap(([, label, body]) => {
    const base64 = body!.replace(/\s+/g, "");
    if (!wanted.test(label!) || !/^M[A-Za-z\d+/]+={0,2}$/.test(base64) || base64.length % 4 !== 0) return [];
    return `-----BEGIN ${label}-----\n${base64.replace(/.{1,64}/g, "$&\n")}-----END ${label}-----\n`;
  });
}
