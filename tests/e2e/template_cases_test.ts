// The template engine in the built file: recorded cases, and the limits that concern the whole process.
import assert from "node:assert/strict";
import { AEP, run } from "../support/aep.ts";
import { scratchFolder } from "../support/scratch.ts";
import { assertAsRecorded, RECORDED } from "../template/recorded.ts";

/** All the others run in-process. With TEST_ALL_CASES=1 they run here too. */
const SAMPLE_EVERY = Deno.env.get("TEST_ALL_CASES") ? 1 : 12;

async function renderFile(template: string | Uint8Array, { dialect = "powerman", flags = [], files, env } = {}) {
  using folder = scratchFolder({ ...files, "t.tmpl": template });
  // Through `env -i`, since a recorded case may print the whole environment.
  const variables = Object.entries({ ...env, TZ: "UTC" }).map(([name, value]) => `${name}=${value}`);
  const args = ["dockerize", "--dialect", dialect, ...flags, "-template", "t.tmpl"];
  return await run(["env", "-i", ...variables, AEP, ...args], { cwd: folder.path });
}

Deno.test("the built file renders the recorded cases", async () => {
  for (const recorded of RECORDED.filter(({ files, flags }, index) => files || flags || index % SAMPLE_EVERY === 0)) {
    const { code, stdout, stderr } = await renderFile(recorded.template, recorded);
    assertAsRecorded(recorded, code === 0 ? { output: stdout } : { message: stderr });
  }
});

Deno.test("past a limit there is one message and no output", async () => {
  const rows = [
    [`{{ ${"(".repeat(100_000)}`, /nested deeper/],
    ["{{ range 1000000000000 }}{{ end }}", /limit of 100000000 steps/],
    ['{{ $l := list }}{{ range 1000 }}{{ $l = list $l (upper (repeat 30000000 "a")) }}{{ end }}', /more memory than/],
  ];
  for (const [template, reason] of rows) {
    const { code, stdout, stderr } = await renderFile(`text${template}`, { dialect: "jwilder" });
    assert.deepEqual({ code, stdout, lines: stderr.trimEnd().split("\n").length }, { code: 1, stdout: "", lines: 3 });
    assert.match(stderr, reason);
  }
});

Deno.test("the deepest nesting that is allowed fits the built file's stack", async () => {
  const action = `{{ ${"(and 1 ".repeat(250)}2${" | print)".repeat(250)} }}`;
  const { stdout, stderr } = await renderFile("{{ with 1 }}".repeat(1000) + action + "{{ end }}".repeat(1000));
  assert.equal(stdout, "2", stderr);
});

Deno.test("a UTF-16 template is copied as Go copies it, with a warning", async () => {
  const template = Buffer.from("\ufeffname={{ .Env.NAME }}\r\n", "utf16le");
  const { code, bytes, stderr } = await renderFile(template);
  assert.deepEqual({ code, bytes }, { code: 0, bytes: template });
  assert.match(stderr, /t\.tmpl looks like UTF-16/);
});
