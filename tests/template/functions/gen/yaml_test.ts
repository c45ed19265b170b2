import assert from "node:assert/strict";
import * as fc from "fast-check";
import { checkPipelines, outcomeOf } from "./render.ts";

const decoded = (V: string) => outcomeOf("{{ mustFromYaml .Env.V | toJson }}", { V });

Deno.test("YAML is read as Go reads it", async () => {
  const rows = [
    ["[yes, 010, 0x1f, 1_000, 08, 1e3, 1:30, ~, '1']", '["yes",8,31,1000,8,1000,"1:30",null,"1"]'],
    ["2001-01-02", '"2001-01-02T00:00:00Z"'],
    ['{\n\t"a": {"b": [1]}\n}', '{"a":{"b":[1]}}'],
    ["\ufeffa: 1\r\nb: x\r\n", '{"a":1,"b":"x"}'],
    ["a: |\n  x", '{"a":"x"}'],
    ["a: >+\n  x\n  y", '{"a":"x y"}'],
    ["a: |\n  x\n  ", '{"a":"x\\n"}'],
    ["a: |\n  x\n# end", '{"a":"x\\n"}'],
    ["a: &base {x: 1, z: 2}\nb: {<<: *base, z: 3}", '{"a":{"x":1,"z":2},"b":{"x":1,"z":3}}'],
    ["a: 1\n---\nb: [", '{"a":1}'],
    ["# nothing", "null"],
  ];
  for (const [text, json] of rows) assert.equal(await decoded(text), json, text);
});

Deno.test("bad YAML is refused with its cause", async () => {
  const bomb = Array.from({ length: 9 }, (_, level) => `- &a${level + 1} [${Array(9).fill(`*a${level}`)}]`);
  const rows = [
    ["a: 1\nb: c: d", /not YAML: line 2/],
    ["a: 1\na: 2", /a key is there twice/],
    [": x", /a key is missing/],
    ["&a [*a]", /inside its own/],
    ["!!int x", /not the int/],
    [["- &a0 x", ...bomb].join("\n"), /repeat too much/],
    ["[".repeat(20_000), /not YAML|nested deeper/],
  ];
  for (const [text, message] of rows) assert.match((await decoded(text)).message, message);
});

Deno.test("YAML is written as Go writes it", () =>
  checkPipelines([
    ['toYaml (dict "a10" 1 "a9" (list (dict "x" nil "y" (list))))', 'a9:\n    - x: null\n      "y": []\na10: 1\n'],
    ['toYaml (list "" "1" "a: b" "a\\nb" "\\xff")', '- ""\n- "1"\n- \'a: b\'\n- |-\n  a\n  b\n- !!binary /w==\n'],
    ["toYaml (index . 0).State", 'running: true\nhealth:\n    status: ""\n'],
  ]));

Deno.test("what toYaml writes, fromYaml reads back", async () => {
  const pieces = [..."a \n:#-1\"'é\t.*?[{😀", "null", "yes", "0x"];
  // Go loses a line break at the start of a block, and so does aep.
  const text = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 4 }).filter((text) =>
    !/^[\n\t ][^]*\n|^\n/.test(text)
  );
  const value = fc.dictionary(text, fc.oneof(text, fc.boolean(), fc.array(text), fc.dictionary(text, text)), {
    maxKeys: 3,
  });
  const property = fc.asyncProperty(value, async (data) => {
    const V = JSON.stringify(data);
    assert.deepEqual(
      JSON.parse(await decoded(await outcomeOf("{{ parseJson .Env.V | toYaml }}", { V }))),
      JSON.parse(V),
    );
  });
  await fc.assert(property, { seed: 6, numRuns: 300 });
});

Deno.test("no text makes fromYaml fail", async () => {
  const pieces = [
    ..."a1[]{},:?\"'\t\n",
    ": ",
    "- ",
    "\n  ",
    "&x ",
    "*x",
    "<<",
    "|",
    "!!binary ",
    "!!float ",
    "---\n",
    "%",
  ];
  const property = fc.asyncProperty(fc.string({ unit: fc.constantFrom(...pieces) }), async (V) => {
    assert.equal(await outcomeOf("{{ $_ := fromYaml .Env.V | toYaml }}", { V }), "");
  });
  await fc.assert(property, { seed: 6, numRuns: 1000 });
});
