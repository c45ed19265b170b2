import { encodeLossless } from "./bytes.ts";

/** Writes all of `data` before it returns. Throws when the reader has gone. */
export function writeFully(stream: { writeSync(bytes: Uint8Array): number }, data: string | Uint8Array): void {
  let rest = typeof data === "string" ? encodeLossless(data) : data;
  while (rest.length > 0) {
    try {
      rest = rest.subarray(stream.writeSync(rest));
    } catch (error) {
      // Whoever shares the stream, such as a Node.js app, may have made it non-blocking.
      if (!(error instanceof Deno.errors.WouldBlock)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** Prints a result on standard output. A reader that stops early, such as `head`, is no error. */
export function print(data: string | Uint8Array): void {
  try {
    writeFully(Deno.stdout, data);
  } catch (error) {
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
  }
}
