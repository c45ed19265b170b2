import { dirname, resolve } from "node:path";
import * as esbuild from "esbuild";
import { Failure, reasonOf } from "../../src/base/failure.ts";
import { writeFully } from "../../src/base/output.ts";
import { VERSION } from "../../src/base/version.ts";
import { type CommandSpec, group, option } from "../../src/options/option.ts";
import type { Settings } from "../../src/options/settings.ts";
import { ABOUT } from "../../src/options/table/general.ts";
import { oneOf, PATH } from "../../src/options/value_types.ts";
import { runScript } from "../script.ts";
import { bundleProgram } from "./program.ts";
import { bundleRuntime, compileRuntime, type Runtime } from "./runtime.ts";
import { packStaticFile } from "./static_file.ts";
import { findToolchain, staticCommand, type Target } from "./toolchain.ts";
import { ROOT, runTool } from "./tools.ts";

const BLOCK_BYTES = 64 * 1024;

const OPTIONS = {
  runtime: option("runtime", oneOf("compile", "bundle"), { help: "Without it, try compile and fall back to bundle." }),
  target: option("target", oneOf("x86_64", "aarch64"), { default: Deno.build.arch, help: "The architecture." }),
  out: option("out", PATH, { help: "Where to write, instead of dist/aep." }),
  entry: option("entry", PATH, { help: "Pack this program instead of main.ts, and do not run it." }),
  help: ABOUT.help,
};

const BUILD: CommandSpec = {
  name: "scripts/build",
  usage: "[options]",
  summary: "Writes aep as one static file.",
  groups: [group("Options", OPTIONS)],
};

async function build(settings: Settings, folder: string): Promise<void> {
  const target = settings.get(OPTIONS.target);
  const kind = settings.get(OPTIONS.runtime);
  const entry = settings.get(OPTIONS.entry);
  const out = resolve(settings.get(OPTIONS.out) ?? `${ROOT}/dist/aep`);
  const toolchain = await findToolchain(target);
  const program = await bundleProgram(resolve(entry ?? `${ROOT}/main.ts`));

  async function write(runtime: Runtime): Promise<void> {
    // Renamed into place, so that a failed build leaves the last good file, and a running one is not disturbed.
    const draft = `${out}.${Deno.pid}.new`;
    Deno.mkdirSync(dirname(out), { recursive: true });
    writeInBlocks(draft, await packStaticFile({ toolchain, runtime, program }, folder));
    try {
      if (entry === undefined) await checkIsAep(draft, target);
    } catch (error) {
      Deno.removeSync(draft);
      throw error;
    }
    Deno.renameSync(draft, out);
  }

  const bundle = (): Promise<Runtime> => bundleRuntime(toolchain, program, folder);
  try {
    await write(await (kind === "bundle" ? bundle() : compileRuntime(target, folder)));
  } catch (error) {
    if (kind !== undefined) throw error;
    writeFully(Deno.stderr, `${BUILD.name}: using the bundle runtime, since ${reasonOf(error)}\n`);
    await write(await bundle());
  }
  const packages = program.packages.map(({ name, version, localPath }) => ({ name, version, folder: localPath }));
  const contents = { packages, libraries: [toolchain.loader, ...toolchain.libraries] };
  Deno.writeTextFileSync(`${out}.contents.json`, `${JSON.stringify(contents, null, 2)}\n`);
}

/** As an install does. One large write leaves huge pages in the kernel's cache, from which the file runs less quickly. */
function writeInBlocks(path: string, bytes: Uint8Array): void {
  using file = Deno.openSync(path, { write: true, create: true, truncate: true, mode: 0o755 });
  for (let at = 0; at < bytes.length; at += BLOCK_BYTES) writeFully(file, bytes.subarray(at, at + BLOCK_BYTES));
}

async function checkIsAep(file: string, target: Target): Promise<void> {
  const answer = await runTool([...staticCommand(target, file), "--version"], 120_000).catch(reasonOf);
  if (answer !== `aep ${VERSION}`) {
    throw new Failure(`the file that was made is not aep: --version gave "${answer.split("\n")[0]}"`);
  }
}

await runScript(BUILD, (settings, folder) => build(settings, folder).finally(esbuild.stop));
