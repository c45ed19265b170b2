import { Failure, reasonOf } from "../base/failure.ts";
import { log } from "../base/log.ts";
import { optionsOf } from "../options/option.ts";
import { readSettings } from "../options/read.ts";
import type { Settings } from "../options/settings.ts";
import { COMMAND } from "../options/table/command.ts";
import { ENTRYPOINT } from "../options/table/entrypoint.ts";
import { ENV_FILES, TAILS, TEMPLATES } from "../options/table/files.ts";
import { ABOUT, INSPECT } from "../options/table/general.ts";
import { HEALTH_CHECK, LOCK_CLIENT, LOCK_SERVER } from "../options/table/lock.ts";
import { WAIT } from "../options/table/waits.ts";
import { answerAbout } from "./about.ts";
import type { Invocation } from "./invocation.ts";
import { runPipeline } from "./pipeline.ts";

export async function run({ args, environment }: Invocation): Promise<number> {
  const settings = await readSettings(ENTRYPOINT, args, environment).catch((error) => {
    throw namesHealthCheck(args) ? asUnhealthy(error) : error;
  });
  settings.ignored.forEach(log.warn);
  const asksQuestion = settings.get(ABOUT.help) ||
    Object.values(INSPECT).some((option) => settings.has(option) && settings.get<unknown>(option));
  if (asksQuestion) return (await import("./inspect.ts")).answerQuestion(settings);
  if (await answerAbout(ENTRYPOINT, settings)) return 0;
  if (settings.get(HEALTH_CHECK)) {
    return await (await import("./health_check.ts")).checkHealth(settings).catch((error) => {
      throw asUnhealthy(error);
    });
  }

  settings.check(optionsOf(ENTRYPOINT));
  if (!hasWork(settings)) return (await import("./inspect.ts")).answerIdleness(settings);
  warnOfForgottenClient(settings);
  return await runPipeline({ settings, environment, manner: "entrypoint" });
}

function hasWork(settings: Settings): boolean {
  const stages = [
    COMMAND.command,
    COMMAND.args,
    COMMAND.exec,
    ENV_FILES.source,
    ENV_FILES.secrets,
    TEMPLATES.templates,
  ];
  return settings.operands.length > 0 || settings.get(LOCK_SERVER.enabled) || settings.get(LOCK_CLIENT.enabled) ||
    [...stages, WAIT.targets, WAIT.list, TAILS.stdout, TAILS.stderr].some((option) => settings.has(option));
}

/** The app would start out of turn, and nothing would say why. */
function warnOfForgottenClient(settings: Settings): void {
  if (settings.has(LOCK_CLIENT.enabled) || settings.has(LOCK_SERVER.enabled)) return;
  const stray = [LOCK_CLIENT.id, LOCK_CLIENT.after, LOCK_CLIENT.trigger].find((option) => settings.has(option));
  if (stray) log.warn(settings.refusal(stray, "has no effect without --lock-client").message);
}

/** For when the options cannot be read. */
function namesHealthCheck(args: readonly string[]): boolean {
  return args.some((word) => word.replace(/^--?/, "") === HEALTH_CHECK.name);
}

/** A health check exits 0 or 1, whatever went wrong. */
function asUnhealthy(error: unknown): Failure {
  return new Failure(error instanceof Failure ? error.message : reasonOf(error), { cause: error });
}
