// The order of work of the entrypoint and of `aep dockerize`. A stage that is not asked for is not loaded.
import { Stopped } from "../base/failure.ts";
import { untilAborted } from "../base/time.ts";
import type { Option } from "../options/option.ts";
import { COMMAND } from "../options/table/command.ts";
import { ENV_FILES, TAILS, TEMPLATES } from "../options/table/files.ts";
import { LOCK_CLIENT, LOCK_SERVER } from "../options/table/lock.ts";
import { WAIT } from "../options/table/waits.ts";
import { abortOnStop } from "../process/signals.ts";
import { become, type Command } from "../process/spawn.ts";
import { Supervisor } from "../process/supervisor.ts";
import { checkExec, commandWords, supervisorOptions } from "./stages/command.ts";
import type { Job, StageContext } from "./stages/context.ts";
import type { Tails } from "../files/tail/tails.ts";

export async function runPipeline(given: Omit<StageContext, "signal">): Promise<number> {
  const { settings, manner } = given;
  const asks = (...options: Option[]): boolean => options.some((each) => settings.has(each));
  const argv = await commandWords(settings);
  const execs = settings.get(COMMAND.exec);
  if (execs) checkExec(settings, argv);
  const users = asks(COMMAND.user) ? await import("./stages/user.ts") : undefined;
  const identity = users?.findUser(settings);
  const supervisor = new Supervisor(await supervisorOptions(settings));
  const { signal } = supervisor;

  let context: StageContext = { ...given, signal };
  if (asks(ENV_FILES.source, ENV_FILES.secrets)) {
    context = { ...context, environment: await (await import("./stages/env.ts")).loadEnvironment(context) };
  }
  const prepareWaits = async (): Promise<(() => Promise<void>) | undefined> =>
    asks(WAIT.targets, WAIT.list) ? await (await import("./stages/waits.ts")).prepareWaits(context) : undefined;
  const renderTemplates = asks(TEMPLATES.templates) &&
    await (await import("./stages/templates.ts")).prepareTemplates(context);
  // jwilder's dockerize looks at its URLs only after it has written the templates.
  let wait = manner === "jwilder" ? undefined : await prepareWaits();
  const startTails = asks(TAILS.stdout, TAILS.stderr) && (await import("./stages/tails.ts")).prepareTails(context);
  const usesLock = settings.get(LOCK_SERVER.enabled) || settings.get(LOCK_CLIENT.enabled);
  const runUnderLock = usesLock && await (await import("./stages/lock.ts")).prepareLock(context);

  supervisor.throwIfStopped();
  if (renderTemplates) await renderTemplates();
  if (manner === "jwilder") wait = await prepareWaits();

  const environment = identity ? context.environment.with([["HOME", identity.home]]) : context.environment;
  const command: Command = { argv, environment, identity };
  let tails: Tails | undefined;
  const job: Job = {
    hasCommand: argv.length > 0,
    async prepare(): Promise<void> {
      await wait?.();
      if (startTails) tails = await startTails();
      supervisor.throwIfStopped();
    },
    async run(watcher): Promise<number> {
      if (!job.hasCommand) return tails ? await untilAborted(new Promise<never>(() => {}), signal) : 0;
      if (identity) users?.giveStandardStreamsTo(identity);
      return execs ? become(command) : await supervisor.run(command, watcher);
    },
    rehearse: (watcher) => supervisor.rehearse(command, watcher),
    stop: (reason) => supervisor.abandon(reason),
  };

  try {
    if (runUnderLock) return await runUnderLock(job);
    await job.prepare();
    return await job.run();
  } finally {
    if (tails) await finishTails(tails);
  }
}

/** Only a further stop signal ends the wait for a reader that never reads. */
async function finishTails(tails: Tails): Promise<void> {
  await untilAborted(tails.finish(), abortOnStop()).catch((error) => {
    if (!(error instanceof Stopped)) throw error;
  });
}
