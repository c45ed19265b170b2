import assert from "node:assert/strict";
import { routeTo } from "../../../src/files/tail/route.ts";
import { scratchFolder } from "../../support/scratch.ts";

Deno.test("a route names each folder and link on the way, up to the first that is missing", () => {
  using folder = scratchFolder({ "real/log": "" });
  Deno.symlinkSync("real", `${folder.path}/current`);
  Deno.symlinkSync("loop", `${folder.path}/loop`);
  const base = routeTo(folder.path).length;
  const route = (path) => routeTo(`${folder.path}/${path}`).slice(base).map(({ name, finds }) => `${name} ${finds}`);
  assert.deepEqual(route("./current//log"), ["current link", "real folder", "log file"]);
  assert.deepEqual(route("real/late/log"), ["real folder", "late nothing"]);
  assert.deepEqual(new Set(route("loop")), new Set(["loop link"]));
});
