import assert from "node:assert/strict";
import * as fc from "fast-check";
import { LineBuffer, MAX_HELD_BYTES, runsOfLines } from "../../../src/files/tail/lines.ts";

const text = (bytes) => Buffer.from(bytes).toString();
const lineText = fc.string({ unit: fc.constantFrom("a", "b", "\n"), maxLength: 40 });

function feed(buffer, input) {
  const given = [];
  for (let rest = Buffer.from(input); rest.length > 0;) {
    const space = buffer.space();
    const count = rest.copy(space);
    rest = rest.subarray(count);
    given.push(text(buffer.add(count)));
  }
  return given.filter(Boolean);
}

Deno.test("however the input is cut, whole lines come out at once and nothing is lost", async () => {
  await fc.assert(
    fc.property(fc.array(lineText), (chunks) => {
      const buffer = new LineBuffer();
      let [input, output] = ["", ""];
      for (const chunk of chunks) {
        input += chunk;
        output += feed(buffer, chunk).join("");
        assert.equal(output, input.slice(0, input.lastIndexOf("\n") + 1));
      }
      assert.equal(output + text(buffer.flush()), input);
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("a long line is held whole, and one past the limit comes in parts", () => {
  const lengths = (length) => feed(new LineBuffer(), `${"x".repeat(length - 1)}\n`).map((part) => part.length);
  assert.deepEqual(lengths(MAX_HELD_BYTES), [MAX_HELD_BYTES]);
  assert.deepEqual(lengths(2 * MAX_HELD_BYTES + 5), [MAX_HELD_BYTES, MAX_HELD_BYTES, 5]);
});

Deno.test("runs end between lines, and only a single line exceeds the size", async () => {
  await fc.assert(
    fc.property(lineText, fc.integer({ min: 1, max: 12 }), (input, size) => {
      const runs = [...runsOfLines(Buffer.from(input), size)].map(text);
      assert.equal(runs.join(""), input);
      assert.ok(runs.slice(0, -1).every((run) => run.endsWith("\n")));
      assert.ok(runs.every((run) => run.length <= size || !run.slice(0, -1).includes("\n")));
    }),
    { seed: 2, numRuns: 500 },
  );
});
