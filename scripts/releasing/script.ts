// The frame of a script with options: reads them, lends a temporary folder, and prints a failure without a stack trace.
import { Failure, usageFailure } from "../../src/base/failure.ts";
import { print, writeFully } from "../../src/base/output.ts";
import { parseFlags } from "../../src/options/flags.ts";
import { renderHelp } from "../../src/options/help.ts";
import type { CommandSpec } from "../../src/options/option.ts";
import { Settings } from "../../src/options/settings.ts";
import { ABOUT } from "../../src/options/table/general.ts";

export async function runScript(
  spec: CommandSpec,
  work: (settings: Settings, folder: string) => Promise<void>,
): Promise<void> {
  const folder = Deno.makeTempDirSync({ prefix: "aep-script-" });
  try {
    const { given, operands } = parseFlags(spec, Deno.args);
    const settings = new Settings(given);
    if (operands.length > 0) throw usageFailure(`unexpected word ${operands[0]}; see --help`);
    if (settings.get(ABOUT.help)) print(renderHelp(spec));
    else await work(settings, folder);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    writeFully(Deno.stderr, `${spec.name}: ${[error.message, ...error.details].join("\n")}\n`);
    Deno.exitCode = error.exitCode;
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
