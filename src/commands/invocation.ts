import type { Environment } from "../base/environment.ts";

/** What a command's `run` is given. It returns the exit code, or throws a `Failure`. */
export interface Invocation {
  /** The words after the command's name. */
  readonly args: readonly string[];
  readonly environment: Environment;
}
