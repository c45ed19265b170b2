import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Failure } from "../../src/base/failure.ts";
import { parseFlags } from "../../src/options/flags.ts";
import { optionsOf } from "../../src/options/option.ts";
import { Settings } from "../../src/options/settings.ts";
import { ENTRYPOINT } from "../../src/options/table/entrypoint.ts";
import { SUBCOMMANDS } from "../../src/options/table/subcommands.ts";

Deno.test("flags follow Go's syntax", () => {
  const rows = [
    ["-wait a --wait=b=c app -quiet", { wait: ["a", "b=c"] }, ["app", "-quiet"]],
    ["--quiet false", { quiet: ["true"] }, ["false"]],
    ["--quiet=false -- --verbose", { quiet: ["false"] }, ["--verbose"]],
    ["--lock-id a --lock-id -- -- --", { "lock-id": ["--"] }, ["--"]],
    ["--command-restart -1 - x", { "command-restart": ["-1"] }, ["-", "x"]],
    ["-h", { help: ["true"] }, []],
  ];
  for (const [line, flags, words] of rows) {
    const { given, operands } = parseFlags(ENTRYPOINT, line.split(" "));
    assert.deepEqual([Object.fromEntries(given.entries().map(([name, { texts }]) => [name, texts])), operands], [
      flags,
      words,
    ]);
  }
});

Deno.test("each command's options have names of their own, and defaults of their type", () => {
  for (const command of [ENTRYPOINT, ...SUBCOMMANDS]) {
    const options = optionsOf(command);
    const names = options.flatMap(({ name, aliases = [] }) => [name, ...aliases]);
    assert.deepEqual(names, [...new Set(names)]);
    for (const option of options) new Settings(new Map()).get(option);
  }
});

Deno.test("any command line is read, or refused in one line with exit 2", async () => {
  const names = optionsOf(ENTRYPOINT).map(({ name }) => `--${name}`);
  const flag = fc.constantFrom(...names, "-", "--", "---", "--__proto__", "-=");
  const value = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("-1", "1e9", "1h", "9".repeat(400)));
  const word = fc.oneof(flag, value, fc.tuple(flag, value).map((parts) => parts.join("=")));
  await fc.assert(
    fc.property(fc.array(word), (args) => {
      try {
        const { given, operands } = parseFlags(ENTRYPOINT, args);
        assert.deepEqual(operands, args.slice(args.length - operands.length));
        new Settings(given).check(optionsOf(ENTRYPOINT));
      } catch (error) {
        assert.ok(error instanceof Failure && error.exitCode === 2 && !error.message.includes("\n"), error);
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});
