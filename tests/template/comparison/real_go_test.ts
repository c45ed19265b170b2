// Renders generated templates with aep and with Debian's Go, and compares the output or the line of the error.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decodeLossless, encodeLossless } from "../../../src/base/bytes.ts";
import { Failure } from "../../../src/base/failure.ts";
import { ROOT, run } from "../../support/aep.ts";
import { testWith } from "../../support/needs.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { render } from "../render.ts";
import { GENERATORS } from "./generators.ts";

const DEBIAN_GOPATH = "/usr/share/gocode";
const SAMPLE = { seed: Number(Deno.env.get("TEST_SEED") ?? 1), numRuns: 800, unbiased: true };

const lineOf = (message: string) => ({ line: /t\.tmpl:(\d+)/.exec(message)?.[1] });

async function renderWithGo(program: string, templates: string[]) {
  const stdin = templates.map((template) => `${encodeLossless(template).toHex()}\n`).join("");
  const { stdout } = await run([program], { stdin, env: { TZ: "UTC" } });
  return stdout.split("\n").slice(0, -1).map((line) => {
    const [kind, hex] = line.split(" ");
    const text = decodeLossless(Uint8Array.fromHex(hex));
    return kind === "output" ? text : lineOf(text);
  });
}

testWith(
  ["go", `${DEBIAN_GOPATH}/src/github.com/Masterminds/sprig`],
  "generated templates render as in Go",
  async (t) => {
    using folder = scratchFolder();
    const program = `${folder.path}/render`;
    const env = { GO111MODULE: "off", GOPATH: DEBIAN_GOPATH, GOCACHE: `${ROOT}/.cache/go`, CGO_ENABLED: "0" };
    const build = await run(["go", "build", "-o", program, `${ROOT}/tests/template/comparison/render.go`], { env });
    assert.equal(build.code, 0, build.stderr);

    for (const [kind, generator] of Object.entries(GENERATORS)) {
      await t.step(kind, async () => {
        const templates = await fc.sample(generator, SAMPLE);
        const expected = await renderWithGo(program, templates);
        assert.ok(expected.filter((outcome) => typeof outcome === "string").length > templates.length / 20);
        for (const [index, template] of templates.entries()) {
          const actual = await render(template, { env: { A: "a", E: "" } }).catch((error) =>
            error instanceof Failure ? lineOf(error.message) : error
          );
          assert.deepEqual({ template, outcome: actual }, { template, outcome: expected[index] });
        }
      });
    }
  },
);
