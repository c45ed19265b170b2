import assert from "node:assert/strict";
import { Environment } from "../../src/base/environment.ts";
import { optionsOf, variableName } from "../../src/options/option.ts";
import { readSettings } from "../../src/options/read.ts";
import { ENTRYPOINT } from "../../src/options/table/entrypoint.ts";
import { CONFIG } from "../../src/options/table/general.ts";
import { scratchFolder } from "../support/scratch.ts";

async function read(name: string, { args = "", env = [], yaml = "" }) {
  using folder = scratchFolder({ "aep.yml": yaml });
  const place = (text: string) => text.replace("FILE.yml", `${folder.path}/aep.yml`);
  const settings = await readSettings(
    ENTRYPOINT,
    args.split(" ").filter(Boolean).map(place),
    new Environment(env.map(place)),
  );
  return settings.given(optionsOf(ENTRYPOINT).find((option) => option.name === name))?.texts;
}

const FILE = "--config-file FILE.yml";

Deno.test("every option comes from a flag, a variable and each spelling of a key", async () => {
  for (
    const { name } of optionsOf(ENTRYPOINT).filter((each) => !each.flagOnly && !Object.values(CONFIG).includes(each))
  ) {
    const variable = variableName(name, "AEP_");
    assert.deepEqual(await read(name, { args: `--${name}=0` }), ["0"]);
    assert.deepEqual(await read(name, { env: [`${variable}=0`] }), ["0"]);
    for (const key of [name, name.replaceAll("-", "_"), variable]) {
      assert.deepEqual(await read(name, { args: FILE, yaml: `${key}: 0` }), ["0"]);
    }
  }
});

Deno.test("sources are chosen and ordered", async () => {
  const env = ["AEP_LOCK_ID=env", "MY_LOCK_ID=prefixed"];
  const rows = [
    [`${FILE} --lock-id args`, [], "", "args"],
    [FILE, [], "", "file"],
    ["", ["AEP_CONFIG_FILE=FILE.yml"], "", "file"],
    [`${FILE} --lock-id args --quiet --config-env`, [], "", "env"],
    [`${FILE} --config-args`, [], "", undefined],
    [`${FILE} --config-args --config-merge`, [], "", "file"],
    [`${FILE} --lock-id args --config-order args,file,env`, [], "", "env"],
    [`${FILE} --config-order env,args`, [], "", "env"],
    [`${FILE} --lock-id args`, ["AEP_CONFIG_ORDER=args,file"], "", "file"],
    [FILE, [], "config-order: [file, env]", "env"],
    [FILE, ["AEP_CONFIG_ENV=1"], "", "env"],
    ["--env-prefix MY_", [], "", "prefixed"],
    ["", ["AEP_ENV_PREFIX=MY_"], "", "prefixed"],
    [`${FILE} --config-order file,env`, [], "env-prefix: MY_", "prefixed"],
  ];
  for (const [args, more, yaml, winner] of rows) {
    const texts = await read("lock-id", { args, env: [...env, ...more], yaml: `lock-id: file\n${yaml}` });
    assert.equal(texts?.[0], winner, `${args} ${more} ${yaml}`);
  }
});

Deno.test("variables hold lists, and an empty one is unset", async () => {
  const rows = [
    ["wait", "AEP_WAIT=db:1,http://a/?x=1,2 tcp://b:2", ["db:1", "http://a/?x=1,2", "tcp://b:2"]],
    ["wait-http-header", "AEP_WAIT_HTTP_HEADER=Accept: a, b\nX: y", ["Accept: a, b", "X: y"]],
    ["signal-map", "AEP_SIGNAL_MAP=TERM:QUIT, HUP:none", ["TERM:QUIT", "HUP:none"]],
    ["timeout", "AEP_TIMEOUT=", undefined],
    ["version", "AEP_VERSION=1.2.3", undefined],
  ];
  for (const [name, entry, texts] of rows) assert.deepEqual(await read(name, { env: [entry] }), texts);
});
