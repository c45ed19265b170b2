import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Failure } from "../../../src/base/failure.ts";
import { parse } from "../../../src/template/syntax/parser.ts";
import { TemplateError } from "../../../src/template/syntax/source.ts";
import { checkRows, render } from "../render.ts";

const SEED = 20;
const PIECES = [
  ..."{{ {{ }} }} . .A $ $x := = , ( ) | if else end range with define block template break continue nil true".split(
    " ",
  ),
  ..."1 -1 0x 1e 1i \"a\" `b` 'c' \" ' ` /* */ print \\ - \xc3\xa9 \xff \0".split(" "),
  ...["{{- ", " -}}", " ", " ", "\n", "\r\n", "{{end}}", "{{if 1}}", "{{range .}}", "{{else}}"],
];
const soup = fc.array(fc.constantFrom(...PIECES), { maxLength: 40 }).map((pieces) => pieces.join(""));
const bytes = fc.uint8Array({ maxLength: 60 }).map((codes) => String.fromCharCode(...codes));

function parsesOrPointsAtMistake(text: string, delimiters = ["{{", "}}"]) {
  try {
    parse({ path: "t", text }, { name: "t", delimiters, isFunction: (name) => name === "print" });
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    assert.ok(error.at >= 0 && error.at <= text.length);
  }
}

Deno.test("any run of tokens or bytes parses, or gives an error with a place", async () => {
  await fc.assert(fc.property(soup, (text) => parsesOrPointsAtMistake(text)), { seed: SEED, numRuns: 5000 });
  await fc.assert(fc.property(bytes, (text) => parsesOrPointsAtMistake(`{{${text}}}`)), { seed: SEED, numRuns: 3000 });
});

Deno.test("so it does with any delimiters", async () => {
  const delimiter = fc.constantFrom(...PIECES);
  const property = fc.property(soup, delimiter, delimiter, (text, ...pair) => parsesOrPointsAtMistake(text, pair));
  await fc.assert(property, { seed: SEED, numRuns: 5000 });
});

Deno.test("a run of tokens renders, or fails in three lines that name the file", async () => {
  const property = fc.property(soup, async (text) => {
    const outcome = await render(text).catch((error) => error);
    if (typeof outcome === "string") return;
    assert.ok(outcome instanceof Failure, outcome.stack);
    assert.match(outcome.message, /^t\.tmpl:\d+:\d+: /);
    assert.equal(outcome.details.length, 2);
  });
  await fc.assert(property, { seed: SEED, numRuns: 1500 });
});

Deno.test("text that is not UTF-8 passes through unchanged", () =>
  checkRows([["caf\udce9 \0\udcff\udcfe {{ 1 }} \udcc3", "caf\udce9 \0\udcff\udcfe 1 \udcc3"]]));

Deno.test("literals are Go's", () =>
  checkRows([
    ['{{ printf "%T %[1]v" -0x1e }}', "float64 -30"],
    ["{{ 1i }} {{ 1.5-2i }} {{ 1e3+1e-3i }}", "(0+1i) (1.5-2i) (1000+0.001i)"],
    ["{{ 0x1p-1074 }} {{ 0x1.fffffffffffff8p0 }}", "5e-324 2"],
    ["{{ if false }}{{ 9223372036854775808 }}{{ end }}", ""],
    ["{{ 9223372036854775808 }}", /too large for an int/],
    ["{{ 1__0 }}", /bad number/],
    ["{{ 1e400 }}", /bad number/],
    ['{{ "\udcff" }} {{ `\udcff` }} {{ "\\377" }}', "\ufffd \udcff \udcff"],
    ["{{ `a\r\nb` }}", "a\nb"],
    ['{{ "\\400" }}', /unknown escape/],
    ["{{ '' }}", /exactly one character/],
  ]));

Deno.test("blocks take only their own kind of else", () =>
  checkRows([
    ["{{ with 0 }}{{ else with $a := 0 }}{{ else with 2 }}{{ $a }}{{ . }}{{ end }}", "02"],
    ["{{ if 0 }}{{ else with 1 }}{{ end }}", /unexpected "with"/],
    ["{{ range 0 }}{{ else if 1 }}{{ end }}", /unexpected "if"/],
    ["{{ range 0 }}{{ else }}{{ break }}{{ end }}", /break outside range/],
    ['{{ range 1 }}{{ block "b" . }}{{ continue }}{{ end }}{{ end }}', /continue outside range/],
    ['{{ $x := 1 }}{{ block "b" . }}{{ $x }}{{ end }}', /undefined variable/],
    ["{{ if $a, $b := 1 }}{{ end }}", /too many variables/],
    ["{{ range $a, $b, $c := 1 }}{{ end }}", /too many variables/],
  ]));
