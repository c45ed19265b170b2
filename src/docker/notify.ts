// Tells others that a file has changed. A failure is logged, and the rest are still told.
import { Failure } from "../base/failure.ts";
import { log } from "../base/log.ts";
import { quote } from "../base/printable.ts";
import type { Filters } from "./api.ts";
import type { Engine } from "./engine.ts";
import { logFailure } from "./log_failure.ts";
import { runShell, type Surroundings } from "./shell.ts";

const RESTART = -1;
const HUP = 1;

export interface Audience {
  /** Empty for none. */
  readonly command: string;
  readonly logsOutput: boolean;
  /** Signal numbers by container name or id. */
  readonly containers: ReadonlyMap<string, number>;
  /** Empty filters select nobody. */
  readonly filters: Filters;
  readonly filterSignal: number;
}

export async function notify(audience: Audience, engine: Engine, surroundings: Surroundings): Promise<void> {
  if (audience.command.trim() !== "") await logFailure(runCommand(audience, surroundings));
  for (const [container, signal] of audience.containers) await logFailure(tell(engine, container, signal));
  if (audience.filters.size === 0) return;
  for (const { Id } of await logFailure(engine.containers(audience.filters, "running")) ?? []) {
    await logFailure(tell(engine, Id, audience.filterSignal));
  }
}

/** The command itself is not logged: it may hold a token. */
async function runCommand({ command, logsOutput }: Audience, surroundings: Surroundings): Promise<void> {
  log.info("running the notify command");
  const { code, lines } = await runShell(command, logsOutput ? "capture" : "discard", surroundings);
  for (const line of lines) log.info(`[notify]: ${line}`);
  if (code !== 0) throw new Failure(`the notify command failed with exit status ${code}`);
}

function tell(engine: Engine, container: string, signal: number): Promise<void> {
  if (signal === RESTART) {
    log.info(`restarting container ${quote(container)}`);
    return engine.restart(container);
  }
  // The engine takes 0 for KILL.
  const sent = signal || HUP;
  log.info(`sending signal ${sent} to container ${quote(container)}`);
  return engine.signal(container, sent);
}
