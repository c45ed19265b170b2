import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Failure } from "../../src/base/failure.ts";
import { dropBlankLines } from "../../src/commands/gen/blank_lines.ts";
import { parseConfig } from "../../src/commands/gen/config.ts";

const START = '[[config]]\ntemplate = "t"\n';
const FULL = `[[Config]]
Template = "a;b"
DEST = "out"
check = "nginx -t"
watch = true
wait = "500ms:2s"
interval = 10
keepblanklines = true
onlypublished = true
notifycmd = "reload"
notifyoutput = true
NotifyContainersSignal = 10
[Config.ContainerFilter]
status = ["paused"]
[Config.NotifyContainers]
Nginx = 1
"shop.web" = -1
[Config.NotifyContainersFilter]
label = ["a", "b"]
`;

function read(source: string) {
  const warnings = [];
  return { plans: parseConfig(source, "c", (warning) => warnings.push(warning)), warnings };
}

Deno.test("every key is read, in any case, and none leaks into the next block", () => {
  const { plans, warnings } = read(`${FULL}[[Config]]\ntemplate = "t"`);
  assert.deepEqual([plans[1], warnings], [read(START).plans[0], []]);
  assert.deepEqual(plans[0], {
    template: "a;b",
    destination: { path: "out", check: "nginx -t" },
    keepsBlankLines: true,
    filters: new Map([["status", ["paused"]], ["publish", ["1-65535"]]]),
    watches: true,
    wait: { min: 500, max: 2000 },
    interval: 10_000,
    audience: {
      command: "reload",
      logsOutput: true,
      containers: new Map([["Nginx", 1], ["shop.web", -1]]),
      filters: new Map([["label", ["a", "b"]]]),
      filterSignal: 10,
    },
  });
});

Deno.test("a mistake is named with its line", () => {
  const rows = [
    [`${START}wait = 5`, /^c line 3: bad wait: expected text in quotes/],
    [`${START}wait = "5"`, /^c line 3: bad wait: expected a duration/],
    [`${START}interval = "5"`, /^c line 3: bad interval: expected a number/],
    [`${START}interval = -1`, /^c line 3: bad interval/],
    [`${START}${START}\n[config.NotifyContainers]\nshop.web = 1`, /^c line 6: bad NotifyContainers: .*"shop.web" = 1/],
    [`${START}containerfilter = { label = "a" }`, /^c line 3: bad containerfilter: expected a table of lists/],
    [`${START}check = "true"`, /^c line 1: this block has a check, but no dest/],
    [`${START}[[config]]\ndest = "x"`, /^c line 3: this block has no template/],
    ['\n[config]\ntemplate = "t"', /^c line 2: expected each block to start with \[\[config\]\]/],
    [`${START}dest =\u00a0"x"`, /^c line 3: not TOML: .*no-break spaces/],
    [`${START}dest = \u201cx\u201d`, /^c line 3: not TOML: .*curly quotes/],
    [`${START}notifycmd = "curl secret`, /^c line 3: not TOML: (?![^]*secret)/],
  ];
  for (const [source, message] of rows) assert.throws(() => read(source), { message }, source);
});

Deno.test("an unknown key gets a warning, with advice where there is any", () => {
  assert.deepEqual(read(`watch = true\n${START}only_exposed = true\n[config.extra]\n[[configs]]`).warnings, [
    'c line 1: unknown key "watch"; put it below [[config]]',
    'c line 4: unknown key "only_exposed"; did you mean onlyexposed?',
    'c line 5: unknown key "extra"',
    'c line 6: unknown key "configs"; did you mean config?',
  ]);
});

Deno.test("an unknown key's line is right, whatever looks like it before", async () => {
  const decoy = fc.constantFrom(
    "# odd = 1 [[config]]",
    'notifycmd = """\nodd = \\""" \n[[config]]\n"""',
    "dest = '''\n\"\nodd = 1'''",
    'wait = "1s" # "',
    "containerfilter = { name = [\n\"odd = ]\", # ]\n'#\\'\n] }",
    "",
  );
  const spelling = fc.constantFrom("odd = 1", '"odd" = 1', "  'odd'.part=1", "[config.odd]", "[[ config . odd ]]");
  const blocks = fc.array(fc.uniqueArray(decoy), { minLength: 1, maxLength: 3 });
  const property = fc.property(blocks, spelling, fc.constantFrom("\n", "\r\n"), (decoys, odd, lineEnd) => {
    const before = decoys.map((lines) => `${START}${lines.join("\n")}\n`).join("");
    const { warnings } = read((before + odd).replaceAll("\n", lineEnd));
    assert.deepEqual(warnings, [`c line ${before.split("\n").length}: unknown key "odd"`]);
  });
  await fc.assert(property, { seed: 6, numRuns: 300 });
});

Deno.test("a damaged file is read, or refused in one line", async () => {
  const pieces = fc.constantFrom(..."[]{}\"'=.,#\n\\\0é", "", "1e9", "1979-05-27", "99999999999999999999", "__proto__");
  const edits = fc.array(fc.tuple(fc.nat(FULL.length), fc.nat(12), pieces), { minLength: 1, maxLength: 3 });
  const property = fc.property(edits, (changes) => {
    try {
      read(changes.reduce((text, [at, length, piece]) => text.slice(0, at) + piece + text.slice(at + length), FULL));
    } catch (error) {
      assert.ok(error instanceof Failure, error.stack);
      assert.match(error.message, /^c line \d+: .+$/);
    }
  });
  await fc.assert(property, { seed: 6, numRuns: 2000 });
});

Deno.test("exactly the lines of white space are dropped", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."\n\n\r\t\v \u0085\u00a0\u2003\u200b\ufeffaé\x1c") });
  const property = fc.property(text, (lines) => {
    const kept = lines.split(/(?<=\n)/).filter((line) => /\P{White_Space}/u.test(line));
    assert.equal(Buffer.from(dropBlankLines(Buffer.from(lines))).toString(), kept.join(""));
  });
  await fc.assert(property, { seed: 6, numRuns: 1000 });
});

Deno.test("a wait of 0 needs no quotes, as in docker-gen", () => {
  assert.deepEqual(parseConfig(`${START}wait = 0`, "c", assert.fail), parseConfig(START, "c", assert.fail));
});
