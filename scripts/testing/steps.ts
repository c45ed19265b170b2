// Runs one check or one test file, and prints a line for it. All of its output is shown only when it fails.
import { type Outcome, outcomeOfTests } from "./outcome.ts";

/** A hung step must not take the results of the others with it. */
const STEP_LIMIT_SECONDS = 720;
const NOT_FOUND = 127;

interface Finished {
  code: number;
  output: string;
  seconds: number;
}

export function print(text: string): void {
  const bytes = new TextEncoder().encode(`${text}\n`);
  for (let written = 0; written < bytes.length;) written += Deno.stdout.writeSync(bytes.subarray(written));
}

/** Output goes to a file, because a process that a test left behind would hold a pipe open. */
async function execute(argv: string[]): Promise<Finished> {
  const log = Deno.makeTempFileSync({ prefix: "aep-step-" });
  const started = performance.now();
  const script = `exec timeout --foreground --verbose --kill-after=5 ${STEP_LIMIT_SECONDS} "$@" >"$0" 2>&1`;
  const command = new Deno.Command("sh", { args: ["-c", script, log, ...argv], env: { NO_COLOR: "1" }, stdin: "null" });
  const { code } = await command.spawn().status;
  const output = Deno.readTextFileSync(log);
  Deno.removeSync(log);
  return { code, output, seconds: (performance.now() - started) / 1000 };
}

function report(name: string, { output, seconds }: Finished, outcome: Outcome): Outcome {
  const verdict = outcome.failed.length > 0 ? "FAIL" : outcome.skipped.length > 0 ? "skip" : "ok";
  print(`${verdict.padEnd(4)} ${seconds.toFixed(1).padStart(6)} s  ${name}`);
  if (verdict === "FAIL") print(output.trimEnd().replace(/^/gm, "    | "));
  return outcome;
}

export async function runCheck(name: string, argv: string[]): Promise<Outcome> {
  const finished = await execute(argv);
  const absent = finished.code === NOT_FOUND && !argv[0]?.includes("/");
  return report(name, finished, {
    passed: finished.code === 0 ? 1 : 0,
    failed: finished.code === 0 || absent ? [] : [name],
    skipped: absent ? [`${name} (needs ${argv[0]})`] : [],
  });
}

export async function runTestFile(file: string, flags: string[]): Promise<Outcome> {
  const junit = Deno.makeTempFileSync({ prefix: "aep-junit-" });
  const argv = [Deno.execPath(), "test", "--allow-all", "--no-check", `--junit-path=${junit}`, ...flags, file];
  const finished = await execute(argv);
  const outcome = outcomeOfTests(file, Deno.readTextFileSync(junit), finished.code === 0);
  Deno.removeSync(junit);
  // The report also lists what the filter left out as skipped.
  if (flags.includes("--filter")) outcome.skipped = outcome.skipped.filter((name) => name.includes("(needs "));
  return report(file, finished, outcome);
}
