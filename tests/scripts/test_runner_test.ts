import assert from "node:assert/strict";
import { AEP, ROOT, run } from "../support/aep.ts";
import { scratchFolder } from "../support/scratch.ts";

const PASSES = `Deno.test("fine", () => {});`;
const FAILS = `Deno.test("a <b> & \\"c\\"", () => { throw new Error("the reason"); });`;
const SKIPS = `Deno.test({ name: "far (needs root)", ignore: true, fn() {} });`;
const STEP_FAILS = `Deno.test("outer", async (t) => { await t.step("inner", () => { throw new Error("deep"); }); });`;

const ROWS = [
  { name: "all pass", source: PASSES + PASSES, code: 0, last: "2 passed, 0 failed", shows: "ok" },
  { name: "a failure", source: PASSES + FAILS, code: 1, last: "1 passed, 1 failed", shows: 'ts: a <b> & "c"' },
  { name: "a failed step", source: STEP_FAILS, code: 1, last: "0 passed, 2 failed", shows: "Error: deep" },
  { name: "a skip", source: PASSES + SKIPS, code: 0, last: "1 passed, 0 failed", shows: "far (needs root)" },
  { name: "a skip in CI", source: PASSES + SKIPS, ci: true, code: 1, last: "1 passed, 1 failed", shows: "no skip" },
  {
    name: "a file that cannot load",
    source: "import './gone.ts';",
    code: 1,
    last: "0 passed, 1 failed",
    shows: "gone",
  },
  { name: "no test at all", source: "", code: 1, last: "0 passed, 0 failed", shows: "sample_test.ts" },
];

for (const { name, source, ci, code, last, shows } of ROWS) {
  Deno.test(`the test runner reports ${name}`, async () => {
    using folder = scratchFolder({ "sample_test.ts": source });
    const result = await run([Deno.execPath(), "run", "-A", `${ROOT}/scripts/testing/main.ts`, "."], {
      cwd: folder.path,
      env: { TEST_AEP: AEP, CI: String(ci), DENO_DIR: `${folder.path}/.deno`, DENO_NO_UPDATE_CHECK: "1" },
    });
    assert.equal(result.stdout.trimEnd().split("\n").at(-1), last, result.stdout + result.stderr);
    assert.equal(result.code, code);
    assert.ok(result.stdout.includes(shows), result.stdout);
  });
}
