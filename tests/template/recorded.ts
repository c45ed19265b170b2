// The cases that were recorded from the two dockerizes.
import assert from "node:assert/strict";

export const RECORDED = Deno.readTextFileSync(new URL("../cases/templates.jsonl", import.meta.url))
  .trim().split("\n").map((line) => JSON.parse(line));

/** `outcome` has the `output`, or the `message` of a failure. */
export function assertAsRecorded(recorded, outcome) {
  const label = `${recorded.name}: ${recorded.template}\ngave ${JSON.stringify(outcome)}`;
  if (!recorded.fails) return assert.equal(outcome.output, recorded.output, label);
  assert.ok(outcome.message, label);
  if (recorded.line) assert.ok(outcome.message.includes(`t.tmpl:${recorded.line}:`), label);
}
