import assert from "node:assert/strict";
import * as fc from "fast-check";
import { changeOf, readEvents, subscriptionFor } from "../../src/docker/events.ts";
import { parseFilters } from "../../src/docker/filters.ts";

const eventsIn = (chunks: Uint8Array[]) => Array.fromAsync(readEvents(ReadableStream.from(chunks)));

Deno.test("events name their container, and only docker-gen's own force a render", () => {
  const of = (Type, Action, Attributes = {}) => ({ Type, Action, Actor: { ID: "x", Attributes } });
  const rows = [
    [of("container", "start"), [], ["x", true]],
    [of("container", "health_status: unhealthy"), [], ["x", true]],
    [{ status: "die", id: "old" }, [], ["old", true]],
    [of("container", "rename"), [], ["x", false]],
    [of("network", "disconnect", { container: "c" }), [], ["c", false]],
    [of("network", "connect", { container: "c" }), ["event=connect"], ["c", true]],
    [of("volume", "create"), ["event=create"], [undefined, true]],
    [of("volume", "create"), [], undefined],
    [of("container", "exec_start: ls"), [], undefined],
    [{ Action: "stop", Actor: { ID: 7 } }, [], [undefined, true]],
    [{}, [], undefined],
  ];
  for (const [event, filters, expected] of rows) {
    const change = changeOf(event, parseFilters(filters));
    assert.deepEqual(change && [change.container, change.forcesRender], expected, JSON.stringify(event));
  }
});

Deno.test("the user's events add to ours, and other filters are passed on", () => {
  const filters = subscriptionFor(parseFilters(["event=oom", "event=start", "label=a=b"]));
  assert.deepEqual(filters.get("event"), [...subscriptionFor(new Map()).get("event"), "oom"]);
  assert.deepEqual(filters.get("label"), ["a=b"]);
});

Deno.test("events are found however the stream is framed and cut", async () => {
  const text = fc.string({ unit: fc.constantFrom(...'{}"\\\n aé😀') });
  const events = fc.array(fc.record({ Action: text, Actor: fc.dictionary(text, text) }));
  const separator = fc.constantFrom("", "\n", "\r\n", "\n\x1e");
  const property = fc.asyncProperty(events, separator, fc.integer({ min: 1, max: 40 }), async (sent, between, size) => {
    const bytes = Buffer.from(sent.map((event) => JSON.stringify(event)).join(between));
    const chunks = Array.from(
      { length: Math.ceil(bytes.length / size) },
      (_, at) => bytes.subarray(at * size, (at + 1) * size),
    );
    assert.equal(JSON.stringify(await eventsIn(chunks)), JSON.stringify(sent));
  });
  await fc.assert(property, { seed: 6, numRuns: 200 });
});

Deno.test("an event that is broken or endless is refused without being shown", async () => {
  await assert.rejects(eventsIn([Buffer.from("{secret}")]), { message: "an event is not JSON" });
  await assert.rejects(eventsIn([Buffer.from('{"'), Buffer.alloc(16 << 20, "a")]), /larger than 16 MiB/);
});
