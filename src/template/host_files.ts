// Files, as a template's functions see them. Paths are bytes, and no failure quotes one: it may be a variable's value.
import { Failure, reasonOf, Stopped } from "../base/failure.ts";
import { readBytes } from "../files/read.ts";
import { Errno, errno } from "../process/libc.ts";
import { type ByteString, fromBytes, fromText, toText } from "./values/byte_string.ts";
import { FunctionError } from "./values/function.ts";
import { MAX_FILE_BYTES } from "./values/limits.ts";

const ACCESS = { access: { parameters: ["buffer", "i32"], result: "i32" } } as const;
const F_OK = 0;
const PATH_MAX = 4096;

/** A declared function is slower to open than `syscall`, and several times quicker to call. */
let probe: { access(path: Uint8Array<ArrayBuffer>, mode: number): number; path: Uint8Array<ArrayBuffer> } | undefined;

export function exists(path: ByteString): boolean {
  return isPresent(path) ?? unlessMissing(() => Deno.statSync(toText(path))) !== undefined;
}

/** `checkpoint` can end the wait for a pipe's writer. */
export function readFile(path: ByteString, checkpoint: () => void): ByteString | undefined {
  if (isPresent(path) === false) return undefined;
  return unlessMissing(() =>
    fromBytes(readBytes(toText(path), { what: "file", maxBytes: MAX_FILE_BYTES }, checkpoint))
  );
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

function unlessMissing<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof Stopped) throw error;
    const cause = error instanceof Failure ? error.cause : error;
    if (cause instanceof Deno.errors.NotFound) return undefined;
    throw new FunctionError(reasonOf(cause).replace(/: \w+ '[^]*$/, ""));
  }
}
