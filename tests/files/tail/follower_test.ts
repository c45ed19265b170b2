import assert from "node:assert/strict";
import { appendFileSync, renameSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import * as fc from "fast-check";
import { Follower, formerBearers } from "../../../src/files/tail/follower.ts";
import { scratchFolder } from "../../support/scratch.ts";

/** A follower that looks only when told to, so that each test decides what it misses in between. */
function following(contents) {
  const folder = scratchFolder({ log: contents });
  const path = `${folder.path}/log`;
  const follower = new Follower(path, []);
  follower.refresh();
  follower.sources[0].skipContents();
  return {
    path,
    follower,
    look(formerPaths) {
      follower.refresh(formerPaths);
      let text = "";
      for (let pieces; (pieces = follower.read());) text += pieces.map(({ bytes }) => Buffer.from(bytes)).join("");
      return text;
    },
    [Symbol.dispose]() {
      follower.release();
      folder[Symbol.dispose]();
    },
  };
}

const numbered = (label, count) => Array.from({ length: count }, (_, index) => `${label} ${index}\n`).join("");

Deno.test("a truncation is noticed even when the file has grown past the old offset", () => {
  for (const [before, after] of [[1, 1], [3, 900], [900, 3], [900, 900], [900, 20_000]]) {
    using log = following(numbered("old", before));
    writeFileSync(log.path, numbered("new", after));
    assert.equal(log.look(), numbered("new", after));
  }
});

Deno.test("the zeros that a writer leaves after a truncation are not passed on", () => {
  using log = following(numbered("old", 30_000));
  using writer = Deno.openSync(log.path, { write: true });
  writer.seekSync(0, Deno.SeekMode.End);
  truncateSync(log.path);
  writer.writeSync(Buffer.from("new\0line\n"));
  assert.equal(log.look(), "new\0line\n");
});

Deno.test("a hole of many gigabytes is stepped over, not read", () => {
  using log = following("old\n");
  using writer = Deno.openSync(log.path, { write: true, truncate: true });
  writer.seekSync(2 ** 36 + 5, Deno.SeekMode.Start);
  writer.writeSync(Buffer.from("new\n"));
  const reads = Array.from({ length: 4 }, () => log.follower.read()?.map(({ bytes }) => `${Buffer.from(bytes)}`));
  assert.equal(reads.flat().join(""), "new\n");
});

Deno.test("a renamed file is still read, and not again when it gets its name back", () => {
  using log = following("");
  renameSync(log.path, `${log.path}.1`);
  writeFileSync(log.path, "new\n");
  appendFileSync(`${log.path}.1`, "old\n");
  assert.equal(log.look(), "old\nnew\n");
  appendFileSync(`${log.path}.1`, "late\n");
  assert.equal(log.look(), "late\n");
  renameSync(`${log.path}.1`, log.path);
  appendFileSync(log.path, "back\n");
  assert.equal(log.look(), "back\n");
});

Deno.test("old files are let go once deleted, or once there are many", () => {
  using log = following("");
  appendFileSync(log.path, "unfinished");
  rmSync(log.path);
  writeFileSync(log.path, "");
  assert.equal(log.look(), "unfinished");
  assert.equal(log.follower.sources.length, 1);
  for (let round = 0; round < 20; round++) {
    renameSync(log.path, `${log.path}.${round}`);
    writeFileSync(log.path, `${round}\n`);
    assert.equal(log.look(), `${round}\n`);
  }
  assert.equal(log.follower.sources.length, 5);
});

Deno.test("a sealed file ends though its writer goes on", () => {
  using log = following("");
  appendFileSync(log.path, "in time\n");
  log.follower.sources[0].seal();
  assert.equal(log.look(), "in time\n");
  appendFileSync(log.path, "too late\n");
  assert.equal(log.look(), "");
});

Deno.test("moves tell where the earlier bearers of a name went", () => {
  const after = (...moves) => formerBearers("log", moves.map(([from, to]) => ({ from, to })));
  assert.deepEqual(after(["other", "x"], ["new", "log"]), []);
  assert.deepEqual(after(["log", "1"], ["1", "2"], ["log", "1"]), ["2", "1"]);
  assert.deepEqual(after(["log", "1"], ["log", "1"]), ["1"]);
  assert.deepEqual(after(["log", "1"], ["other", "1"]), []);
});

Deno.test("each line comes once and in order, through any series of writes and rotations", async () => {
  const actions = fc.array(fc.constantFrom("line", "burst", "rename", "truncate", "delete", "look"), { size: "+1" });
  await fc.assert(
    fc.property(actions, (series) => {
      using log = following("before\n");
      let [written, seen, former] = ["", "", []];
      for (const [step, action] of [...series, "look"].entries()) {
        if (["look", "truncate", "delete"].includes(action)) [seen, former] = [seen + log.look(former), []];
        if (action === "truncate") truncateSync(log.path);
        if (action === "delete") rmSync(log.path);
        if (action === "rename") renameSync(log.path, former[former.push(`${log.path}.${step}`) - 1]);
        const text = numbered(step, { line: 1, burst: 300 }[action] ?? 0);
        appendFileSync(log.path, text);
        written += text;
      }
      assert.equal(seen, written);
    }),
    { seed: 3, numRuns: 40 },
  );
});
