import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { writeSafely } from "../../src/files/write.ts";
import { testWith } from "../support/needs.ts";
import { scratchFolder } from "../support/scratch.ts";

const NEW = Buffer.from("new");
const modeOf = (path) => Deno.statSync(path).mode & 0o7777;

Deno.test("a plain file is replaced in one step, and keeps its mode", () => {
  using folder = scratchFolder();
  const path = folder.write("file", "old contents", 0o440);
  using reader = Deno.openSync(path);
  writeSafely(path, NEW, { access: { mode: 0o666 }, durable: true });
  assert.equal(folder.read("file"), "new");
  assert.equal(reader.statSync().size, "old contents".length);
  assert.equal(modeOf(path), 0o440);
  assert.deepEqual(readdirSync(folder.path), ["file"]);
});

Deno.test("a new file gets exactly the mode asked for, and its name may be as long as any", () => {
  using folder = scratchFolder();
  for (const mode of [0o600, 0o666, 0o555]) {
    const path = `${folder.path}/${String(mode).padEnd(255, "x")}`;
    writeSafely(path, NEW, { access: { mode } });
    assert.equal(modeOf(path), mode);
  }
});

Deno.test("all the names of a file show the new contents, longer or shorter", () => {
  using folder = scratchFolder({ file: "old" });
  Deno.linkSync(`${folder.path}/file`, `${folder.path}/twin`);
  for (const text of ["a longer text", "less", "", "more"]) {
    writeSafely(`${folder.path}/file`, Buffer.from(text));
    assert.equal(folder.read("twin"), text);
  }
});

Deno.test("links are followed, also to a file that is not there yet", () => {
  using folder = scratchFolder({ "deep/er/keep": "" });
  Deno.symlinkSync("deep/er", `${folder.path}/shortcut`);
  Deno.symlinkSync("../target", `${folder.path}/deep/er/second`);
  Deno.symlinkSync("shortcut/second", `${folder.path}/first`);
  for (const text of ["made", "replaced"]) {
    writeSafely(`${folder.path}/first`, Buffer.from(text));
    assert.equal(folder.read("deep/target"), text);
    assert.equal(Deno.readLinkSync(`${folder.path}/first`), "shortcut/second");
  }
});

Deno.test("what cannot be written is named with the cause, and leaves nothing behind", () => {
  using folder = scratchFolder({ "folder/file": "" });
  Deno.symlinkSync("loop", `${folder.path}/loop`);
  const causes = {
    "absent/file": /its folder does not exist/,
    "folder": /is a directory/,
    "folder/file/below": /not a directory/,
    "loop": /too many levels/,
  };
  for (const [name, cause] of Object.entries(causes)) {
    assert.throws(() => writeSafely(`${folder.path}/${name}`, NEW, { what: "state file" }), (error) => {
      assert.match(error.message, cause);
      return error.message.startsWith(`cannot write state file "${folder.path}/${name}": `);
    });
  }
  assert.deepEqual(readdirSync(folder.path).sort(), ["folder", "loop"]);
});

testWith(["root"], "a replaced file keeps its owner and its special bits", () => {
  using folder = scratchFolder({ file: "old" });
  const path = `${folder.path}/file`;
  Deno.chownSync(path, 1234, 5678);
  Deno.chmodSync(path, 0o2750);
  writeSafely(path, NEW);
  const { uid, gid } = Deno.statSync(path);
  assert.deepEqual([uid, gid, modeOf(path)], [1234, 5678, 0o2750]);
});
