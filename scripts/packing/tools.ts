import { fileURLToPath } from "node:url";
import { Failure } from "../../src/base/failure.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url)).replace(/\/$/, "");

/** Runs a program in the project's folder and gives its output. */
export async function runTool(argv: readonly string[], timeoutMs = 600_000): Promise<string> {
  const [program, ...args] = argv;
  const options = {
    args,
    cwd: ROOT,
    env: { NO_COLOR: "1", RUST_BACKTRACE: "0" },
    signal: AbortSignal.timeout(timeoutMs),
  };
  let result: Deno.CommandOutput;
  try {
    result = await new Deno.Command(program!, options).output();
  } catch (cause) {
    throw new Failure(`cannot run ${program}: install it`, { cause });
  }
  const decoder = new TextDecoder();
  if (result.success) return decoder.decode(result.stdout).trim();
  const lines = decoder.decode(result.stderr).trim().split("\n");
  const reason = lines.find((line) => /error/i.test(line)) ?? (lines.at(-1) || `ended by ${result.signal ?? "itself"}`);
  throw new Failure(`${program!.split("/").at(-1)} failed: ${reason}`, { details: lines.length > 1 ? lines : [] });
}
