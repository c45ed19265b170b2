// The real world behind a template's functions. The rest of the engine does no I/O.
import type { Environment } from "../base/environment.ts";
import { Failure, reasonOf } from "../base/failure.ts";
import { log } from "../base/log.ts";
import { readBytes } from "../files/read.ts";
import { NameQuery } from "../process/resolver.ts";
import { AT_FDCWD, cString, Errno, syscall } from "../process/libc.ts";
import { type ByteString, fromBytes, fromText, toText } from "./values/byte_string.ts";
import { FunctionError, type Host } from "./values/function.ts";
import { checkMemory, MAX_FILE_BYTES } from "./values/limits.ts";

/** Looking for signals and measuring memory take system calls, so a checkpoint does so only this often. */
const CHECK_EVERY_MS = 8;
const F_OK = 0;

export function createHost(environment: Environment, checkpoint?: () => void): Host {
  let checkedAt = Date.now();
  return {
    variables: new Map(Array.from(environment.toMap(), ([name, value]) => [fromText(name), fromText(value)])),
    readFile(path): ByteString | undefined {
      if (isPresent(path) === false) return undefined;
      return unlessMissing(() => fromBytes(readBytes(toText(path), { what: "file", maxBytes: MAX_FILE_BYTES })));
    },
    exists: (path) => isPresent(path) ?? unlessMissing(() => Deno.statSync(toText(path))) !== undefined,
    listFolder(path): string[] {
      const names = unlessMissing(() => Array.from(Deno.readDirSync(toText(path)), ({ name }) => fromText(name)));
      if (!names) throw new FunctionError("no such file or directory");
      return names.sort();
    },
    now: () => Temporal.Now.instant().epochNanoseconds,
    lookUpHost: (name) => new NameQuery(toText(name)).ask(),
    warn: log.warn,
    checkpoint(): void {
      const now = Date.now();
      if (Math.abs(now - checkedAt) < CHECK_EVERY_MS) return;
      checkedAt = now;
      checkpoint?.();
      checkMemory(Deno.memoryUsage().heapUsed);
    },
  };
}

/** Undefined when in doubt. Templates ask about thousands of missing files, and Deno makes a costly error of each. */
function isPresent(path: ByteString): boolean | undefined {
  if (path.includes("\0")) return undefined;
  const result = syscall("faccessat", AT_FDCWD, cString(toText(path)), F_OK);
  return result === 0 || (result === -Errno.ENOENT ? false : undefined);
}

/** Gives the cause of a failure without the path, which may be a variable's value. */
function unlessMissing<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    const cause = error instanceof Failure ? error.cause : error;
    if (cause instanceof Deno.errors.NotFound) return undefined;
    throw new FunctionError(reasonOf(cause).replace(/: \w+ '[^]*$/, ""));
  }
}
