import type { Environment } from "../../base/environment.ts";
import type { Settings } from "../../options/settings.ts";
import type { CommandWatcher } from "../../process/watcher.ts";

/** Whose defaults apply: the entrypoint's own, or those of the dockerize that `aep dockerize` stands in for. */
export type Manner = "entrypoint" | "jwilder" | "powerman";

/** What every stage is given. */
export interface StageContext {
  readonly settings: Settings;
  readonly environment: Environment;
  readonly manner: Manner;
  /** Aborted by a stop signal that comes while no command runs. Let its reason propagate. */
  readonly signal: AbortSignal;
}

/** All that follows the lock: waits, tails, and the command with its restarts. */
export interface Job {
  readonly hasCommand: boolean;
  /** Makes `run` quicker, for a job that has to wait anyway. Give both the same watcher. */
  rehearse(watcher: CommandWatcher): Promise<void>;
  /** Runs the waits and starts the tails. Call it once, before `run`. */
  prepare(): Promise<void>;
  /** Gives aep's exit code. With no command it returns 0 at once, or, with tails, lasts until a stop signal. */
  run(watcher?: CommandWatcher): Promise<number>;
  /** Stops the command as TERM would, with KILL after `--stop-timeout` or 10 s. `run` then rejects with `reason`. */
  stop(reason: Error): void;
}
