import { type CommandSpec, flagsOnly, group, option } from "../option.ts";
import { integer } from "../value_types.ts";
import { COMMAND } from "./command.ts";
import { DIALECT, ENV_FILES, TAILS, TEMPLATES } from "./files.ts";
import { ABOUT, VERBOSITY } from "./general.ts";
import { HTTP, TLS, WAIT } from "./waits.ts";

export const EXIT_CODE = option("exit-code", integer(0, 255), {
  help: "The exit code for a timeout or another failure of our own. Without it, 1 for jwilder and 123 for powerman.",
});

const TIMEOUT = { ...WAIT.timeout, help: "Give up waiting after this long; 0 allows one try." };

/** Flags only, since neither dockerize reads a variable or a config file. The dialect is the one exception. */
export const DOCKERIZE: CommandSpec = {
  name: "aep dockerize",
  usage: "[flags] [command [args…]]",
  summary: "Stands in for jwilder/dockerize and powerman/dockerize: renders templates, waits, and runs the command.",
  groups: [
    group("Dialect", [DIALECT]),
    ...[
      group("Templates", TEMPLATES),
      group("Waits", { ...WAIT, timeout: TIMEOUT, ...HTTP, ...TLS }),
      group("Log tails", TAILS),
      group("Env files", ENV_FILES),
      group("The command", [COMMAND.exec, EXIT_CODE]),
      group("Output", { ...VERBOSITY, ...ABOUT }),
    ].map(flagsOnly),
  ],
};
