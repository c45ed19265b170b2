import { concatBytes } from "../base/bytes.ts";
import { Failure, reasonOf } from "../base/failure.ts";
import { quote } from "../base/printable.ts";

export const MEBIBYTE = 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

export interface FileRole {
  /** What the file is, for messages: "config file". */
  what: string;
  maxBytes: number;
}

/** Reads a whole file, pipe or device, and gives up past the limit. A failure's `cause` is the system's error. */
export function readBytes(path: string, { what, maxBytes }: FileRole): Uint8Array {
  try {
    using file = Deno.openSync(path);
    const chunks: Uint8Array[] = [];
    const buffer = new Uint8Array(CHUNK_BYTES);
    let total = 0;
    for (let count = file.readSync(buffer); count !== null; count = file.readSync(buffer)) {
      total += count;
      if (total > maxBytes) throw new Error(`it is larger than the limit of ${formatSize(maxBytes)}`);
      chunks.push(buffer.slice(0, count));
    }
    return concatBytes(chunks);
  } catch (cause) {
    throw new Failure(`cannot read ${what} ${quote(path)}: ${reasonOf(cause)}`, { cause });
  }
}

export function formatSize(bytes: number): string {
  return bytes >= MEBIBYTE ? `${bytes / MEBIBYTE} MiB` : `${bytes / 1024} KiB`;
}
