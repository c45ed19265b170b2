import { log } from "../base/log.ts";
import { print } from "../base/output.ts";
import { VERSION } from "../base/version.ts";
import type { CommandSpec } from "../options/option.ts";
import type { Settings } from "../options/settings.ts";
import { ABOUT } from "../options/table/general.ts";

/** Set by the static file's loader. */
declare const aepPieces: { names(): string[]; onLoad?: (name: string) => void } | undefined;

/** Answers --help and --version. True when that was all that was asked. */
export async function answerAbout(command: CommandSpec, settings: Settings): Promise<boolean> {
  if (log.verbose && typeof aepPieces !== "undefined") {
    aepPieces.onLoad = (name) => log.debug(`loaded piece ${name}`);
    aepPieces.names().forEach(aepPieces.onLoad);
  }
  if (settings.get(ABOUT.help)) print((await import("../options/help.ts")).renderHelp(command));
  else if (settings.get(ABOUT.version)) print(`aep ${VERSION}\n`);
  else return false;
  return true;
}
