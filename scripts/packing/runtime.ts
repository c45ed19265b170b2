// The two runtimes that can sit in the static file. Both run boot.js and nothing else.
import { Failure } from "../../src/base/failure.ts";
import { minify } from "./program.ts";
import type { Target } from "./toolchain.ts";
import { ROOT, runTool } from "./tools.ts";

export interface Runtime {
  path: string;
  args: string[];
}

/** All that the runtime sees of an environment. The paths cannot exist, so it reads no settings and writes no cache. */
export const RUNTIME_VARIABLES = [
  "DENO_DIR=/dev/null/deno",
  "HOME=/proc/self/none",
  // On a terminal it would complain that it has no cache.
  "DENO_LOG=error,deno::cache::cache_db=off",
  "DENO_DISABLE_NODE_SHIM=1",
  "DENO_NO_PACKAGE_JSON=1",
  "DENO_NO_UPDATE_CHECK=1",
  // V8 would make machine code of a pattern at its second use, which costs more than most of ours ever run.
  // The second flag lets program.ts have a piece compiled whole.
  "DENO_V8_FLAGS=--regexp-tier-up-ticks=50,--no-lazy-eval",
  "NO_COLOR=1",
  "TZ=UTC",
];

const RUN_FLAGS = ["--quiet", "--allow-all", "--no-config", "--no-code-cache"];
const COMPILE_TIMEOUT_MS = 120_000;

/** The plain Deno from npm. */
export async function bundleRuntime(target: Target): Promise<Runtime> {
  const path = await runTool([`${ROOT}/scripts/deno`, "--path", target]);
  const module = `data:text/javascript,${encodeURIComponent(await minify("boot.js"))}`;
  return { path, args: ["aep", "run", ...RUN_FLAGS, module] };
}

/** The output of `deno compile`, which first downloads a smaller runtime from Deno's site. */
export async function compileRuntime(target: Target, folder: string): Promise<Runtime> {
  const path = `${folder}/compiled`;
  const flags = [...RUN_FLAGS, "--no-check", "--target", `${target}-unknown-linux-gnu`, "--output", path];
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
