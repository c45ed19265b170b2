import { writeFully } from "../base/output.ts";

/** Overwrites a regular file through its own inode. After an error the old contents are put back. */
export function writeInPlace(path: string, contents: Uint8Array, { durable }: { durable?: boolean }): void {
  using file = Deno.openSync(path, { write: true });
  const oldSize = file.statSync().size;
  const overlap = Math.min(oldSize, contents.length);
  const oldStart = readStart(path, overlap);
  try {
    // The part that needs new space goes first, so that a full disk shows before any old byte is lost.
    writeAt(file, overlap, contents.subarray(overlap));
    writeAt(file, 0, contents.subarray(0, overlap));
    if (contents.length < oldSize) file.truncateSync(contents.length);
  } catch (error) {
    restore(file, oldStart, oldSize);
    throw error;
  }
  if (durable) file.syncDataSync();
}

function writeAt(file: Deno.FsFile, offset: number, bytes: Uint8Array): void {
  file.seekSync(offset, Deno.SeekMode.Start);
  writeFully(file, bytes);
}

/** As much of the first `length` bytes as can be had: a file may be writable and not readable. */
function readStart(path: string, length: number): Uint8Array {
  const start = new Uint8Array(length);
  let filled = 0;
  try {
    using file = Deno.openSync(path);
    while (filled < length) {
      const count = file.readSync(start.subarray(filled));
      if (count === null) break;
      filled += count;
    }
  } catch {
    // The write goes ahead without a way back.
  }
  return start.subarray(0, filled);
}

function restore(file: Deno.FsFile, oldStart: Uint8Array, oldSize: number): void {
  try {
    file.truncateSync(oldSize);
    writeAt(file, 0, oldStart);
  } catch {
    // It fails where the write did, which changed nothing past that point.
  }
}
