// Puts rendered output in its place, and takes it back if it fails its check.
import { Failure, reasonOf } from "../base/failure.ts";
import { quote } from "../base/printable.ts";
import { descriptorNamedBy, followLinks, isStream } from "../files/paths.ts";
import { MEBIBYTE, readBytes } from "../files/read.ts";
import { writeFailure, writeSafely, writeSafelyUntil } from "../files/write.ts";
import { runShell, type Surroundings } from "./shell.ts";
import { TimeLimit } from "./time_limit.ts";

const CHECK_TIMEOUT_MS = 60_000;
const SHOWN_CHECK_LINES = 20;
const MAX_OLD_BYTES = 256 * MEBIBYTE;
const STANDARD_OUTPUT = "/proc/self/fd/1";
const NEW_FILE_MODE = 0o644;

export interface Destination {
  /** Empty for standard output. */
  readonly path: string;
  /** A shell command, or empty. */
  readonly check: string;
}

/** The file could not be written, which may pass without any event: a disk is emptied, or a folder is made. */
export class Unwritten extends Failure {}

/** Whether the output counts as a change. After a `Failure` the file is as it was. */
export async function deliver(
  output: Uint8Array,
  { path, check }: Destination,
  surroundings: Surroundings,
): Promise<boolean> {
  if (path === "" || orUnwritten(() => isStream(path) || namesDescriptor(path))) {
    await writeSafelyUntil(path || STANDARD_OUTPUT, output, surroundings);
    return true;
  }
  const old = orUnwritten(() => readOld(path));
  // As with docker-gen, empty output makes no file.
  if (isSameBytes(old ?? new Uint8Array(), output)) return false;
  orUnwritten(() => writeSafely(path, output, { access: { mode: NEW_FILE_MODE } }));
  if (check === "") return true;
  // Commands such as `nginx -t` read the file under its own name, so it has to be in place for them.
  try {
    await runCheck(check, path, surroundings);
  } catch (error) {
    restore(path, old);
    throw error;
  }
  return true;
}

function orUnwritten<Result>(step: () => Result): Result {
  try {
    return step();
  } catch (cause) {
    throw cause instanceof Failure ? new Unwritten(cause.message, { cause }) : cause;
  }
}

async function runCheck(command: string, path: string, { environment, signal: stop }: Surroundings): Promise<void> {
  using limit = new TimeLimit(CHECK_TIMEOUT_MS, stop);
  const { signal } = limit;
  const failure = (problem: string, details?: string[]): Failure =>
    new Failure(`${quote(path)} stays as it was: the check of the new output ${problem}`, { details });
  const surroundings = { environment: environment.with([["AEP_GEN_FILE", path]]), signal };
  const { code, lines } = await runShell(command, "capture", surroundings).catch((error) => {
    stop.throwIfAborted();
    throw failure(`failed: ${reasonOf(error)}`);
  });
  if (code !== 0) {
    throw failure(`failed with exit status ${code}`, lines.slice(-SHOWN_CHECK_LINES).map((line) => `  ${line}`));
  }
}

function namesDescriptor(path: string): boolean {
  try {
    return descriptorNamedBy(followLinks(path)) !== undefined;
  } catch (cause) {
    throw writeFailure(path, cause);
  }
}

function readOld(path: string): Uint8Array | undefined {
  try {
    return readBytes(path, { what: "the old contents of", maxBytes: MAX_OLD_BYTES });
  } catch (error) {
    if ((error as Failure).cause instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

function restore(path: string, old: Uint8Array | undefined): void {
  if (old !== undefined) return writeSafely(path, old);
  try {
    Deno.removeSync(followLinks(path));
  } catch (cause) {
    if (cause instanceof Deno.errors.NotFound) return;
    throw new Failure(`cannot remove ${quote(path)}, which failed its check: ${reasonOf(cause)}`, { cause });
  }
}

export function isSameBytes(left: Uint8Array, right: Uint8Array): boolean {
  if (left.length !== right.length) return false;
  for (let at = 0; at < left.length; at++) if (left[at] !== right[at]) return false;
  return true;
}
