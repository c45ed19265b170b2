// Files, as a template's functions see them. Paths are bytes, and no failure quotes one: it may be a variable's value.
import { Failure, reasonOf } from "../base/failure.ts";
import { isStream } from "../files/paths.ts";
import { readBytes } from "../files/read.ts";
import { AT_FDCWD, cString, describeErrno, Errno, errno, O_CLOEXEC, O_NONBLOCK, syscall } from "../process/libc.ts";
import { type ByteString, fromBytes, fromText, toText } from "./values/byte_string.ts";
import { FunctionError } from "./values/function.ts";
import { checkFileSize, MAX_FILE_BYTES } from "./values/limits.ts";

const ACCESS = { access: { parameters: ["buffer", "i32"], result: "i32" } } as const;
const F_OK = 0;
const PATH_MAX = 4096;
const POLLIN = 1;
const POLL_NANOSECONDS = 50_000_000n;
const CHUNK_BYTES = 64 * 1024;

/** A declared function is slower to open than `syscall`, and several times quicker to call. */
let probe: { access(path: Uint8Array<ArrayBuffer>, mode: number): number; path: Uint8Array<ArrayBuffer> } | undefined;

export function exists(path: ByteString): boolean {
  return isPresent(path) ?? unlessMissing(() => Deno.statSync(toText(path))) !== undefined;
}

/** `checkpoint` can end the wait for a pipe's writer. */
export function readFile(path: ByteString, checkpoint: () => void): ByteString | undefined {
  if (isPresent(path) === false) return undefined;
  const name = toText(path);
  if (isStream(name)) return readStream(name, checkpoint);
  return unlessMissing(() => fromBytes(readBytes(name, { what: "file", maxBytes: MAX_FILE_BYTES })));
}

export function listFolder(path: ByteString): ByteString[] {
  const names = unlessMissing(() => Array.from(Deno.readDirSync(toText(path)), ({ name }) => fromText(name)));
  if (!names) throw new FunctionError("no such file or directory");
  return names.sort();
}

/** Undefined when in doubt. Templates ask about thousands of missing files, and Deno makes a costly error of each. */
function isPresent(path: ByteString): boolean | undefined {
  if (path.length >= PATH_MAX || path.includes("\0")) return undefined;
  probe ??= { access: Deno.dlopen("libc.so.6", ACCESS).symbols.access, path: new Uint8Array(PATH_MAX) };
  for (let at = 0; at < path.length; at++) probe.path[at] = path.charCodeAt(at);
  probe.path[path.length] = 0;
  return probe.access(probe.path, F_OK) === 0 || (errno[0] === Errno.ENOENT ? false : undefined);
}

/** Never blocks for long. Until its first writer comes, a FIFO is not ready, though a read would find it ended. */
function readStream(name: string, checkpoint: () => void): ByteString {
  const descriptor = syscall("openat", AT_FDCWD, cString(name), O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) throw new FunctionError(describeErrno(descriptor));
  const chunk = new Uint8Array(CHUNK_BYTES);
  let text = "";
  try {
    for (;;) {
      checkpoint();
      if (syscall("ppoll", Int32Array.of(descriptor, POLLIN), 1, BigInt64Array.of(0n, POLL_NANOSECONDS)) < 1) continue;
      const count = syscall("read", descriptor, chunk, chunk.length);
      if (count === 0) return text;
      if (count > 0) text += fromBytes(chunk.subarray(0, count));
      else if (count !== -Errno.EAGAIN) throw new FunctionError(describeErrno(count));
      checkFileSize(text.length);
    }
  } finally {
    syscall("close", descriptor);
  }
}

function unlessMissing<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    const cause = error instanceof Failure ? error.cause : error;
    if (cause instanceof Deno.errors.NotFound) return undefined;
    throw new FunctionError(reasonOf(cause).replace(/: \w+ '[^]*$/, ""));
  }
}
