// The entrypoint's answers that start nothing: help, completions and the configuration.
import { usageFailure } from "../base/failure.ts";
import { print } from "../base/output.ts";
import { renderCompletions } from "../options/completions.ts";
import { renderHelp } from "../options/help.ts";
import { HELP_TOPICS } from "../options/help_topics.ts";
import { optionsOf } from "../options/option.ts";
import { renderConfig } from "../options/print_config.ts";
import type { Settings } from "../options/settings.ts";
import { ENTRYPOINT } from "../options/table/entrypoint.ts";
import { ABOUT, CONFIG, INSPECT, VERBOSITY } from "../options/table/general.ts";
import { LOCK_CONNECTION } from "../options/table/lock.ts";
import { SUBCOMMANDS } from "../options/table/subcommands.ts";

export function answerQuestion(settings: Settings): number {
  const topic = settings.get(INSPECT.helpConfig);
  const shell = settings.get(INSPECT.completions);
  if (settings.get(ABOUT.help)) print(renderHelp(ENTRYPOINT, SUBCOMMANDS));
  else if (topic !== undefined) print(HELP_TOPICS[topic]);
  else if (shell !== undefined) print(renderCompletions(shell, ENTRYPOINT, SUBCOMMANDS));
  else {
    print(renderConfig(ENTRYPOINT, settings));
    settings.check(optionsOf(ENTRYPOINT));
  }
  return 0;
}

/** With no options aep shows its help. With some, the command was forgotten, and exit 0 would hide that. */
export function answerIdleness(settings: Settings): number {
  const neutral = [CONFIG, VERBOSITY, LOCK_CONNECTION].flatMap(Object.values);
  const asksSomething = optionsOf(ENTRYPOINT).some((option) => settings.has(option) && !neutral.includes(option));
  if (asksSomething || settings.ignored.length > 0) {
    throw usageFailure("nothing to do: give a command, or --lock-server, --lock-client, --wait or --template");
  }
  print(renderHelp(ENTRYPOINT, SUBCOMMANDS));
  return 0;
}
