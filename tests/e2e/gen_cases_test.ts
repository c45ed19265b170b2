// Every case that was recorded from docker-gen, through the built file.
import assert from "node:assert/strict";
import { AEP, run } from "../support/aep.ts";
import { scratchFolder } from "../support/scratch.ts";
import { assertAsRecorded } from "../template/recorded.ts";
import { genFixture } from "./gen_fixture.ts";

const CASES = Deno.readTextFileSync(new URL("../cases/gen.jsonl", import.meta.url))
  .trim().split("\n").map((line) => JSON.parse(line));

Deno.test("every recorded case gives docker-gen's result", async () => {
  await using gen = genFixture();
  assert.equal(CASES.length, 181);
  const queue = CASES.values();
  const work = async () => {
    for (const recorded of queue) {
      using folder = scratchFolder({ ...recorded.files, "t.tmpl": recorded.template });
      // Through `env -i`, since a case may print the whole environment.
      const variables = Object.entries({ ...recorded.env, TZ: "UTC" }).map(([name, value]) => `${name}=${value}`);
      const args = ["gen", "-endpoint", gen.engine.endpoint, ...recorded.flags ?? [], "t.tmpl"];
      const { code, stdout, stderr } = await run(["env", "-i", ...variables, AEP, ...args], { cwd: folder.path });
      assertAsRecorded(recorded, code === 0 ? { output: stdout } : { message: stderr });
      if (recorded.fails) {
        assert.equal(stdout, "", recorded.name);
        assert.match(stderr, /t\.tmpl:\d+:|unknown option/, recorded.name);
      }
    }
  };
  await Promise.all([work(), work()]);
});
