// The body of scripts/test: checks, the build, then each test file in a process of its own.
import { type Outcome, summarize } from "./outcome.ts";
import { print, runCheck, runTestFile } from "./steps.ts";

function filesUnder(path: string): string[] {
  if (!Deno.statSync(path).isDirectory) return [path];
  return [...Deno.readDirSync(path)].flatMap(({ name }) => filesUnder(`${path.replace(/\/$/, "")}/${name}`)).sort();
}

function isShellScript(file: string): boolean {
  return /^#!.*\b(ba)?sh\b/.test(Deno.readTextFileSync(file));
}

function checks(): (() => Promise<Outcome>)[] {
  const deno = Deno.execPath();
  const source = ["main.ts", ...["src", "scripts"].flatMap(filesUnder).filter((file) => file.endsWith(".ts"))];
  const scripts = [".ci", "scripts", "examples"].flatMap(filesUnder).filter(isShellScript);
  return [
    () => runCheck("types", [deno, "check", ...source]),
    () => runCheck("format", [deno, "fmt", "--check"]),
    () => runCheck("lint", [deno, "lint"]),
    () => runCheck("shell scripts", ["shellcheck", ...scripts]),
  ];
}

/** The slow files come first, so that the quick ones fill the gaps at the end. */
function testFiles(paths: string[]): string[] {
  const isSlow = (file: string): number => Number(file.includes("/e2e/"));
  return paths.flatMap(filesUnder).filter((file) => file.endsWith("_test.ts")).sort((a, b) => isSlow(b) - isSlow(a));
}

async function runSideBySide(steps: (() => Promise<Outcome>)[]): Promise<Outcome[]> {
  const jobs = Number(Deno.env.get("TEST_JOBS")) || Math.min(navigator.hardwareConcurrency, 8);
  const queue = steps.values();
  const outcomes: Outcome[] = [];
  await Promise.all(Array.from({ length: jobs }, async () => {
    for (const step of queue) outcomes.push(await step());
  }));
  return outcomes;
}

async function runAll(args: string[]): Promise<Outcome[]> {
  const paths = [...args];
  const flags = paths.includes("--filter") ? paths.splice(paths.indexOf("--filter"), 2) : [];
  const files = testFiles(paths.length > 0 ? paths : ["tests"]);
  const outcomes = args.length === 0 ? await runSideBySide(checks()) : [];
  if (!Deno.env.has("TEST_AEP")) {
    const build = await runCheck("build", ["scripts/build", "--runtime", "bundle"]);
    outcomes.push(build);
    // The tests would run an older file, or none.
    if (build.failed.length > 0) return outcomes;
  }
  return [...outcomes, ...await runSideBySide(files.map((file) => () => runTestFile(file, flags)))];
}

const outcomes = await runAll(Deno.args).catch((error: Error) => [{ passed: 0, failed: [error.message], skipped: [] }]);
const { lines, success } = summarize(outcomes, Deno.env.get("CI") === "true");
print(lines.join("\n"));
Deno.exit(success ? 0 : 1);
