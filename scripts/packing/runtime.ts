// The two runtimes that can sit in the static file. Both run boot.js and nothing else.
import { Failure } from "../../src/base/failure.ts";
import { makeCodeCache } from "./code_cache.ts";
import { minify, type Program } from "./program.ts";
import { dynamicCommand, type Target, type Toolchain } from "./toolchain.ts";
import { ROOT, runTool } from "./tools.ts";

export interface Runtime {
  path: string;
  args: string[];
  /** The bytes of `CACHE_PATH`, for a runtime that reads it. */
  codeCache?: Uint8Array;
}

const RUN_FLAGS = ["--quiet", "--allow-all", "--no-config"];
const COMPILE_TIMEOUT_MS = 120_000;

/** The plain Deno from npm. */
export async function bundleRuntime(toolchain: Toolchain, program: Program, folder: string): Promise<Runtime> {
  const path = await runTool([`${ROOT}/scripts/deno`, "--path", toolchain.target]);
  const module = `data:text/javascript,${encodeURIComponent(await minify("boot.js"))}`;
  const codeCache = await makeCodeCache(program, dynamicCommand(toolchain, path), folder);
  return { path, args: ["aep", "run", ...RUN_FLAGS, module], codeCache };
}

/** The output of `deno compile`, which first downloads a smaller runtime from Deno's site. */
export async function compileRuntime(target: Target, folder: string): Promise<Runtime> {
  const path = `${folder}/compiled`;
  const flags = [
    ...RUN_FLAGS,
    "--no-code-cache",
    "--no-check",
    "--target",
    `${target}-unknown-linux-gnu`,
    "--output",
    path,
  ];
  try {
    await runTool([Deno.execPath(), "compile", ...flags, "scripts/launcher/boot.js"], COMPILE_TIMEOUT_MS);
  } catch (cause) {
    const { message, details } = cause as Failure;
    // Deno numbers its causes, and the last one is the root.
    const reason = details.findLast((line) => /^\s+\d+: /.test(line)) ?? message;
    const action = details.some((line) => line.includes("error sending request"))
      ? "cannot download its runtime"
      : "failed";
    throw new Failure(`deno compile ${action}: ${reason.replace(/^.*?: (error: )?/, "")}`, { cause });
  }
  return { path, args: ["aep"] };
}
