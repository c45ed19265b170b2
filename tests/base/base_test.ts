import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decodeLossless, encodeLossless } from "../../src/base/bytes.ts";
import { formatDuration, parseDuration } from "../../src/base/duration.ts";
import { Environment } from "../../src/base/environment.ts";
import { nearest } from "../../src/base/nearest.ts";
import { printable } from "../../src/base/printable.ts";
import { delay } from "../../src/base/time.ts";

Deno.test("any bytes survive decoding and encoding", async () => {
  const byte = fc.constantFrom(
    0,
    0x41,
    0x80,
    0x82,
    0x90,
    0xa0,
    0xb2,
    0xbb,
    0xbf,
    0xc0,
    0xc3,
    0xe0,
    0xed,
    0xef,
    0xf0,
    0xf4,
    0xff,
  );
  await fc.assert(
    fc.property(
      fc.array(byte),
      (bytes) => assert.deepEqual([...encodeLossless(decodeLossless(Uint8Array.from(bytes)))], bytes),
    ),
    { seed: 1, numRuns: 5000 },
  );
  assert.equal(decodeLossless(Uint8Array.of(0xc3, 0xa9, 0xff)), "é\udcff");
});

Deno.test("durations follow Go's syntax", () => {
  const rows = { "0": 0, "1m30s": 90_000, "1.5h": 5_400_000, ".5s": 500, "+2ms": 2, "1000us": 1 };
  for (const [text, ms] of Object.entries(rows)) assert.equal(parseDuration(text), ms);
  for (const text of ["", "5", "-1s", "1d", "1s ", "s", "1s2", "9999999h"]) {
    assert.throws(() => parseDuration(text), /expected/);
  }
  assert.deepEqual([12.4, 999.6, 1540, 59_990, 11_400_000].map(formatDuration), [
    "12ms",
    "1s",
    "1.5s",
    "1m0s",
    "3h10m",
  ]);
});

Deno.test("the nearest name is offered only when it is near", () => {
  const names = ["timeout", "template", "db"];
  assert.deepEqual(["timout", "TEMPLATE", "bd", "xy", "colour"].map((word) => nearest(word, names)), [
    ...names,
    undefined,
    undefined,
  ]);
});

Deno.test("control characters cannot reach a log", () => {
  assert.equal(printable("a\n\x1b[2J\x9b\u202e\udcffé😀"), "a\\n\\x1b[2J\\u009b\\u202e\\xffé😀");
});

Deno.test("an environment keeps odd entries, and the first of a name counts", () => {
  const environment = new Environment(["A=1=2", "odd", "A=3", "B="]);
  assert.deepEqual([environment.get("A"), [...environment.toMap()]], ["1=2", [["A", "1=2"], ["B", ""]]]);
  assert.deepEqual(environment.with([["A", "4"]]).entries, ["odd", "B=", "A=4"]);
});

Deno.test("a delay of any length ends with its signal", async () => {
  const controller = new AbortController();
  const endless = delay(Infinity, controller.signal);
  await delay(2);
  controller.abort(new Error("enough"));
  await assert.rejects(endless, /enough/);
});
