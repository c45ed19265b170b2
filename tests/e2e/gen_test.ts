// One-shot runs: files, notifications, checks and config files.
import assert from "node:assert/strict";
import { AEP } from "../support/aep.ts";
import { testWith } from "../support/needs.ts";
import { refusal } from "../support/replay_engine.ts";
import { genFixture, logOf, NAMES, RUNNING } from "./gen_fixture.ts";

const block = (...lines: string[]) => ["[[config]]", 'template = "t.tmpl"', ...lines, ""].join("\n");

Deno.test("under the name docker-gen it writes the file, and notifies only when that changed", async () => {
  await using gen = genFixture();
  Deno.symlinkSync(AEP, `${gen.folder.path}/docker-gen`);
  const run = () =>
    gen.run(["-notify", "cat out >> told", "t.tmpl", "out"], { launcher: [`${gen.folder.path}/docker-gen`] });
  const first = await run();
  assert.deepEqual([first.code, first.stdout, gen.read("out")], [0, "", RUNNING]);
  assert.match(first.stderr, /^\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d Generated 'out' from 11 containers\n/);
  assert.deepEqual(logOf(await run()), ["Contents of out did not change"]);
  assert.equal(gen.read("told"), RUNNING);
});

Deno.test("a new file has mode 0644, an old one keeps its mode, and empty output makes none", async () => {
  await using gen = genFixture({ "blank.tmpl": " \n{{ if false }}x{{ end }}\n" });
  gen.folder.write("old", "old", 0o600);
  const launcher = ["sh", "-c", 'umask 0; exec "$@"', "sh", AEP, "gen"];
  for (const [name, mode] of [["new", 0o644], ["old", 0o600]]) {
    await gen.run(["t.tmpl", name], { launcher });
    assert.deepEqual([gen.read(name), Deno.statSync(`${gen.folder.path}/${name}`).mode & 0o777], [RUNNING, mode]);
  }
  for (const name of ["none", "old"]) await gen.run(["blank.tmpl", name]);
  assert.deepEqual([gen.read("none"), gen.read("old")], [undefined, ""]);
});

testWith(["root", "unshare"], "a bind-mounted file is written, and put back after a failed check", async () => {
  await using gen = genFixture({ source: "old", out: "hidden" });
  const launcher = ["unshare", "--mount", "sh", "-ec", 'mount --bind source out; exec "$@"', "sh", AEP, "gen"];
  assert.equal((await gen.run(["-check", "false", "t.tmpl", "out"], { launcher })).code, 1);
  assert.equal(gen.read("source"), "old");
  assert.equal((await gen.run(["t.tmpl", "out"], { launcher })).code, 0);
  assert.deepEqual([gen.read("source"), gen.read("out")], [RUNNING, "hidden"]);
});

Deno.test("of several templates the first is run, and calls the others by their base names", async () => {
  await using gen = genFixture({
    "main.tmpl": '{{ template "part.tmpl" . }}|{{ eval "t.tmpl" . }}',
    "d/part.tmpl": "{{ len . }}",
  });
  assert.equal((await gen.run(["main.tmpl;d/part.tmpl;t.tmpl"])).stdout, `11|${RUNNING}`);
});

Deno.test("bad input gets one line and docker-gen's exit code", async () => {
  await using gen = genFixture({ "empty.toml": "# nothing\n", "bad.toml": block("watch = 1") });
  const rows = [
    [[], 1, /no template and no -config; usage/],
    [["-nope", "t.tmpl"], 2, /unknown option/],
    [["-interval", "-1", "t.tmpl"], 2, /interval "-1"/],
    [["-notify-signal", "HUP", "t.tmpl"], 2, /notify-signal "HUP"/],
    [["-check", "true", "t.tmpl"], 2, /needs a destination/],
    [["-wait", "2s:1s", "t.tmpl"], 1, /bad -wait "2s:1s": the second duration/],
    [["-wait", "5", "t.tmpl"], 1, /bad -wait "5"/],
    [["-endpoint", "ssh://me:hunter2@127.0.0.1", "t.tmpl"], 1, /bad -endpoint (?!.*hunter2).*expected unix:/],
    [["-container-filter", "colour=red", "t.tmpl"], 1, /cannot list containers: .* 400 "invalid filter 'colour'"/],
    [["missing.tmpl"], 1, /"missing.tmpl": no such file/],
    [["t.tmpl", "missing/out"], 1, /cannot write "missing\/out": its folder does not exist/],
    [["-config", "missing.toml"], 1, /"missing.toml": no such file/],
    [["-config", "empty.toml"], 1, /no \[\[config\]\] block in "empty.toml"/],
    [["-config", "bad.toml"], 1, /bad.toml line 3: bad watch: expected true or false/],
  ];
  for (const [args, code, message] of rows) {
    const result = await gen.run(args);
    assert.deepEqual([result.code, result.stdout, logOf(result).length], [code, "", 1], `${args}: ${result.stderr}`);
    assert.match(result.stderr, message);
  }
});

Deno.test("a run that cannot see every container exits 1, and leaves the file alone", async () => {
  await using gen = genFixture({ out: "old" });
  const inspectApi = `/containers/${gen.engine.container("api").inspect.Id}/json`;
  const rows = [
    [inspectApi, () => refusal(500, "layer is gone"), /cannot inspect container "e62b.* 500 "layer is gone"/],
    [inspectApi, () => new Response("<html>"), /not that of a Docker engine/],
    ["/containers/json", () => Response.json([null]), /not that of a Docker engine/],
    ["/networks", () => refusal(403, "forbidden"), /cannot list networks/],
    ["/version", () => refusal(502, "bad gateway"), /cannot read the engine's version/],
  ];
  const fails = async (message: RegExp) => {
    const result = await gen.run(["-notify", "touch told", "t.tmpl", "out"]);
    assert.deepEqual([result.code, logOf(result).length, gen.read("out"), gen.read("told")], [1, 1, "old", undefined]);
    assert.match(result.stderr, message);
  };
  for (const [failing, answer, message] of rows) {
    gen.engine.intercept = (path) => path === failing ? answer() : undefined;
    await fails(message);
  }
  await gen.engine.stop();
  await fails(/cannot reach the Docker engine at .*engine\.sock: no such file/);
});

Deno.test("a container that is removed between list and inspect is no error", async () => {
  await using gen = genFixture();
  const { Id } = gen.engine.container("api").inspect;
  gen.engine.intercept = (path) => path.includes(Id) ? refusal(404, "No such container") : undefined;
  const { code, stdout, stderr } = await gen.run(["t.tmpl"]);
  assert.deepEqual([code, stdout, stderr], [0, RUNNING.replace("api ", ""), ""]);
});

Deno.test("the command, named containers and filtered ones are told in that order, whatever fails", async () => {
  await using gen = genFixture();
  const commandHadRun = [];
  gen.engine.intercept = (path) => void (path.endsWith("/kill") && commandHadRun.push(gen.read("told") === ""));
  const result = await gen.run([
    ...["-notify", "touch told; echo one; echo two >&2; exit 3", "-notify-output", "-notify-signal", "10"],
    ...["-notify-sighup", "nobody", "-notify-sighup", "db", "-notify-container", "api", "-notify-filter", "name=^web-"],
    ...["t.tmpl", "out"],
  ]);
  const ids = ["web-2", "web-1"].map((name) => gen.engine.container(name).inspect.Id);
  assert.deepEqual(gen.posts(), [
    "nobody/kill?signal=1",
    "db/kill?signal=1",
    ...["api", ...ids].map((name) => `${name}/kill?signal=10`),
  ]);
  assert.deepEqual([result.code, commandHadRun], [0, Array(5).fill(true)]);
  assert.deepEqual(logOf(result).slice(2, 5), [
    "[notify]: one",
    "[notify]: two",
    "the notify command failed with exit status 3",
  ]);
  assert.match(result.stderr, /cannot send signal 1 to container "nobody": the engine answered 404/);
});

Deno.test("-1 restarts, and a missing signal or 0 is HUP and never KILL", async () => {
  const filter = 'NotifyContainersFilter = { name = ["^db$"] }';
  await using gen = genFixture({
    "gen.toml": block(filter) + block(filter, "NotifyContainersSignal = 0") +
      block("NotifyContainers = { api = -1, dns = 0 }") +
      block("NotifyContainersFilter = { name = [] }"),
  });
  await gen.run(["-config", "gen.toml"]);
  const db = `${gen.engine.container("db").inspect.Id}/kill?signal=1`;
  assert.deepEqual(gen.posts(), [db, db, "api/restart?t=10", "dns/kill?signal=1"]);
});

Deno.test("a failed check puts the old file back, says why and notifies nobody", async () => {
  await using gen = genFixture({ out: "old" });
  const run = (check: string, dest = "out") => gen.run(["-check", check, "-notify", "touch told", "t.tmpl", dest]);
  const failed = await run('echo "cannot use $(cat "$AEP_GEN_FILE")"; exit 4');
  assert.deepEqual(logOf(failed), [
    '"out" stays as it was: the check of the new output failed with exit status 4',
    `  cannot use ${RUNNING}`,
  ]);
  await run("false", "new");
  assert.deepEqual([failed.code, gen.read("out"), gen.read("new"), gen.read("told")], [1, "old", undefined, undefined]);
  assert.deepEqual([(await run("grep -q api out")).code, gen.read("out"), gen.read("told")], [0, RUNNING, ""]);
});

Deno.test("config files add up, and keep the manual's promises", async () => {
  await using gen = genFixture({
    "a.toml": block('dest = "plain"', 'notifycmd = "echo plain >> order"', "colour = 1") +
      block('dest = "exposed"', "onlyexposed = true", 'notifycmd = "echo exposed >> order"'),
    "b.toml": block('dest = "failing"', 'check = "false"') +
      block('dest = "stopped"', "IncludeStopped = true", 'notifycmd = "echo stopped >> order"'),
  });
  const result = await gen.run(["-config", "b.toml", "-config", "a.toml", "-config", "b.toml", "-watch"]);
  assert.deepEqual([result.code, gen.read("order"), gen.read("plain")], [1, "plain\nexposed\nstopped\n", RUNNING]);
  assert.equal(gen.read("exposed"), (await gen.run(["-only-exposed", "t.tmpl"])).stdout);
  assert.equal(gen.read("stopped"), (await gen.run(["-include-stopped", "t.tmpl"])).stdout);
  assert.equal(new Set(["plain", "exposed", "stopped"].map(gen.read)).size, 3);
  assert.deepEqual(logOf(result).slice(0, 2), [
    "warning: ignored with -config: -watch; set them in the config file",
    'warning: a.toml line 5: unknown key "colour"',
  ]);
});

Deno.test("a config file reads the same however Windows saved it", async () => {
  const text = block("# für alle", 'dest = "größe"', "colour = 1").replaceAll("\n", "\r\n");
  const marked = `\ufeff${text}`;
  const forms = [
    text,
    marked,
    Buffer.from(marked, "utf16le"),
    Buffer.from(marked, "utf16le").swap16(),
    Buffer.from(text, "latin1"),
  ];
  for (const form of forms) {
    await using gen = genFixture({ "gen.toml": form });
    const { stderr } = await gen.run(["-config", "gen.toml"]);
    assert.equal(gen.read("größe"), RUNNING, stderr);
    assert.match(stderr, /gen.toml line 5: unknown key "colour"/);
  }
});

Deno.test("other people's text reaches no shell, no request path and no terminal as it is", async () => {
  const hostile = "$(touch hacked) `touch hacked` {{ fail 1 }} \x1b[2J ü";
  await using gen = genFixture({
    "t.tmpl": `${NAMES}{{ range . }}{{ .Labels.__proto__ }} {{ .Env.constructor }}{{ end }}`,
  });
  const { summary, inspect } = gen.engine.add();
  summary.Id = inspect.Id = "../../images/prune?all=1#";
  summary.Labels = inspect.Config.Labels = { ["__proto__"]: hostile, told: "" };
  Object.assign(inspect, { Name: `/${hostile}` }).Config.Env = [`constructor=${hostile}`];
  const result = await gen.run([
    ...["-container-filter", "label=told", "-notify-filter", "label=told", "-notify-sighup", "a/b c\r\nHost: x"],
    ...["-check", "cat out", "-notify", "cat out", "-notify-output", "t.tmpl", "out"],
  ]);
  assert.deepEqual([gen.read("out"), gen.read("hacked")], [`${hostile} ${hostile} ${hostile}`, undefined]);
  assert.deepEqual(gen.posts(), [
    "a%2Fb%20c%0D%0AHost%3A%20x/kill?signal=1",
    "..%2F..%2Fimages%2Fprune%3Fall%3D1%23/kill?signal=1",
  ]);
  assert.match(result.stderr, /\[notify\]: \$\(touch hacked\)/);
  assert.doesNotMatch(result.stderr, /[\x1b\r]/);
});

Deno.test("its own container can be stated, and is known even when it is filtered out", async () => {
  await using gen = genFixture({
    "t.tmpl": "{{ len . }} {{ .CurrentContainer.Name }} {{ .Docker.CurrentContainerID }}",
  });
  const { Id } = gen.engine.container("api").inspect;
  const args = ["-container-filter", "name=^db$", "t.tmpl"];
  gen.folder.write("same.tmpl", "{{ range . }}{{ if eq . $.CurrentContainer }}{{ .Name }}{{ end }}{{ end }}");
  assert.equal((await gen.run(["-container-id", "api", "same.tmpl"])).stdout, "api");
  assert.equal((await gen.run(["-container-id", "api", ...args])).stdout, `1 api ${Id}`);
  assert.equal((await gen.run(args, { env: { AEP_CONTAINER_ID: Id.slice(0, 12) } })).stdout, `1 api ${Id}`);
});
