// Runs that go on: events, intervals, signals, and everything that has to be survived.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { AEP, eventually, signalProcess } from "../support/aep.ts";
import { testWith } from "../support/needs.ts";
import { refusal } from "../support/replay_engine.ts";
import { genFixture, logOf, NAMES, RUNNING, WATCHING } from "./gen_fixture.ts";

const WATCH = ["-watch", "t.tmpl", "out"];
const RENDERED = /Generated|did not change/;
const never = () => new Promise(() => {});
const childrenOf = (pid: number) =>
  Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`).split(" ").filter(Boolean);

Deno.test("it subscribes before it lists, so a change during the first look is not missed", async () => {
  await using gen = genFixture();
  const subscribersAtList = [];
  gen.engine.intercept = (path) => {
    if (path === "/containers/json") subscribersAtList.push(gen.engine.subscribers);
    if (path === "/networks" && subscribersAtList.length === 1) gen.startContainer();
  };
  gen.start(WATCH);
  await gen.holds("out", `app-1 ${RUNNING}`);
  assert.deepEqual(subscribersAtList, [1, 1]);
});

Deno.test("it follows stops, renames, health and networks", async () => {
  const template = '{{ range where . "Env.VIRTUAL_HOST" "app-1.example.com" }}{{ .Name }} {{ .State.Health.Status }}' +
    "{{ range .Networks }} {{ .Name }}={{ .Internal }}{{ end }}{{ else }}gone{{ end }}";
  await using gen = genFixture({ "t.tmpl": template });
  const { engine } = gen;
  const app = engine.add();
  app.inspect.State.Health = { Status: "starting" };
  await gen.watch(["-event-filter", "event=create", ...WATCH]);
  assert.equal(gen.read("out"), "app-1 starting front=false");
  const { event } = JSON.parse(decodeURIComponent(engine.calls.find((call) => call.includes("/events")).split("=")[1]));
  for (const action of ["die", "rename", "health_status", "connect", "disconnect"]) {
    assert.ok(event.includes(action), action);
  }

  engine.emit({ Type: "volume", Action: "create", Actor: { ID: "v" } });
  app.inspect.Name = "/shop";
  engine.announce("rename", app);
  await gen.holds("out", "shop starting front=false");
  app.inspect.State.Health.Status = "healthy";
  engine.announce("health_status: healthy", app);
  await gen.holds("out", "shop healthy front=false");
  engine.fleet.networks.push({ Name: "new", Internal: true });
  app.inspect.NetworkSettings.Networks.new = { NetworkID: "n" };
  engine.emit({ Type: "network", Action: "connect", Actor: { ID: "n", Attributes: { container: app.inspect.Id } } });
  await gen.holds("out", "shop healthy front=false new=true");
  engine.announce("die", engine.halt("shop"));
  await gen.holds("out", "gone");
});

Deno.test("among 200 containers and for three templates, an event costs at most 4 calls", async () => {
  const blocks = ["", "onlyexposed = true", "includestopped = true"]
    .map((line, index) => `[[config]]\ntemplate = "t.tmpl"\ndest = "out${index}"\nwatch = true\n${line}\n`);
  await using gen = genFixture({ "gen.toml": blocks.join("") });
  for (let count = 0; count < 200; count++) gen.engine.add();
  const aep = await gen.watch(["-container-id", "api", "-config", "gen.toml"]);
  gen.engine.calls = [];
  const app = gen.engine.add();
  app.inspect.NetworkSettings.Networks.unheardOf = {};
  gen.engine.announce("start", app);
  await aep.sees(RENDERED, 6);
  assert.match(gen.read("out2"), /^app-201 app-200 /);
  assert.ok(gen.engine.calls.length <= 4, gen.engine.calls.join("\n"));
});

Deno.test("with -wait a burst is one render and one notification", async () => {
  await using gen = genFixture();
  const aep = await gen.watch(["-wait", "500ms:1m", "-notify", "echo told", "-notify-output", ...WATCH]);
  for (let count = 0; count < 30; count++) gen.startContainer();
  await aep.sees("[notify]: told", 2);
  assert.deepEqual(logOf(await aep.stop()).filter((line) => RENDERED.test(line)), [
    "Generated 'out' from 11 containers",
    "Generated 'out' from 41 containers",
  ]);
});

Deno.test("-wait holds events back, but not HUP, which reads everything anew", async () => {
  await using gen = genFixture();
  const aep = await gen.watch(["-verbose", "-wait", "1h", ...WATCH]);
  gen.startContainer();
  await aep.sees("event start");
  gen.engine.container("api").inspect.Name = "/unannounced";
  aep.kill("SIGUSR1");
  aep.kill("SIGHUP");
  await aep.sees(RENDERED, 2);
  assert.equal(gen.read("out"), `app-1 ${RUNNING.replace("api", "unannounced")}`);
});

Deno.test("-interval notifies even when nothing changed, and sees changes without events", async () => {
  await using gen = genFixture();
  const aep = gen.start(["-interval", "1", "-notify", "echo told", "-notify-output", "t.tmpl", "out"]);
  await aep.sees("[notify]: told", 2);
  assert.match(aep.stderr, /did not change/);
  aep.kill("SIGHUP");
  gen.engine.add();
  await gen.holds("out", `app-1 ${RUNNING}`);
  assert.deepEqual([gen.engine.subscribers, (await aep.stop("SIGINT")).code], [0, 0]);
});

Deno.test("template errors and failed checks are survived, and an edited template is taken up", async () => {
  await using gen = genFixture();
  const aep = await gen.watch(["-check", "! grep bad out", "-notify", "echo >> told", ...WATCH]);
  for (
    const [template, message] of [["{{ if }}", "t.tmpl:1:"], ["x\n{{ .Nope }}", "t.tmpl:2:"], [
      "bad",
      "stays as it was",
    ]]
  ) {
    gen.folder.write("t.tmpl", template);
    gen.startContainer();
    await aep.sees(message);
    assert.equal(gen.read("out"), RUNNING);
  }
  Deno.removeSync(`${gen.folder.path}/t.tmpl`);
  aep.kill("SIGHUP");
  await aep.sees('"t.tmpl": no such file');
  await gen.holds("told", "\n");
  gen.folder.write("t.tmpl", `mended ${NAMES}`);
  gen.startContainer();
  await gen.holds("told", "\n\n");
  assert.equal(gen.read("out"), `mended app-4 app-3 app-2 app-1 ${RUNNING}`);
});

Deno.test("a failed write is logged once, and tried again without an event", async () => {
  await using gen = genFixture();
  const aep = await gen.watch(["-notify", "touch told", "-watch", "t.tmpl", "late/out"]);
  Deno.mkdirSync(`${gen.folder.path}/late`);
  await gen.holds("told", "");
  assert.equal(gen.read("late/out"), RUNNING);
  assert.deepEqual(logOf(await aep.stop()).filter((line) => line.startsWith("cannot")), [
    'cannot write "late/out": its folder does not exist; trying again',
  ]);
});

Deno.test("a destination that cannot be read is tried again too", async () => {
  for (const [obstacle, dest] of [["out/file", "out"], ["out", "out/file"]]) {
    await using gen = genFixture({ [obstacle]: "" });
    await gen.watch(["-notify", "touch told", "-watch", "t.tmpl", dest]);
    Deno.removeSync(`${gen.folder.path}/out`, { recursive: true });
    if (dest !== "out") Deno.mkdirSync(`${gen.folder.path}/out`);
    await gen.holds("told", "");
    assert.equal(gen.read(dest), RUNNING);
  }
});

Deno.test("it waits for an engine that is not there yet, and catches up with one that comes back", async () => {
  await using gen = genFixture({ out: "old" });
  await gen.engine.stop();
  const aep = gen.start(WATCH);
  await aep.sees("cannot reach the Docker engine");
  assert.equal(gen.read("out"), "old");
  gen.engine.start();
  await aep.sees(WATCHING);
  assert.equal(gen.read("out"), RUNNING);

  await gen.engine.stop();
  await aep.sees("lost the engine's events");
  gen.engine.add();
  gen.engine.container("api").inspect.Name = "/renamed";
  gen.engine.start();
  await aep.sees(WATCHING, 2);
  assert.equal(gen.read("out"), `app-1 ${RUNNING.replace("api", "renamed")}`);
});

Deno.test("a container that cannot be inspected stays in the file, and holds up no other", async () => {
  await using gen = genFixture();
  const aep = await gen.watch(WATCH);
  const api = gen.engine.container("api");
  gen.engine.intercept = (path) => path.includes(api.inspect.Id) ? refusal(500, "layer is gone") : undefined;
  api.inspect.Name = "/renamed";
  gen.engine.announce("rename", api);
  await aep.sees("layer is gone");
  gen.startContainer();
  await gen.holds("out", `app-1 ${RUNNING}`);
  gen.engine.intercept = () => {};
  await gen.holds("out", `app-1 ${RUNNING.replace("api", "renamed")}`);
});

Deno.test("an answer of the wrong shape is survived", async () => {
  await using gen = genFixture();
  const aep = await gen.watch(WATCH);
  const app = gen.engine.add();
  app.inspect.Config.Env = 7;
  gen.engine.announce("start", app);
  await aep.sees("trying again");
  app.inspect.Config.Env = [];
  await gen.holds("out", `app-1 ${RUNNING}`);
});

Deno.test("TERM ends it at any moment, and leaves the old file", async (test) => {
  const moments = {
    async "while the engine is away"(gen) {
      await gen.engine.stop();
      const aep = gen.start(WATCH);
      await aep.sees("trying again");
      aep.kill("SIGHUP");
      return aep;
    },
    async "while the engine does not answer"(gen) {
      gen.engine.intercept = (path) => path === "/containers/json" ? never() : undefined;
      const aep = gen.start(WATCH);
      await eventually("the list call", () => gen.engine.calls.some((call) => call.includes("/containers/json")));
      return aep;
    },
    async "in a long render"(gen) {
      gen.folder.write("t.tmpl", '{{ dir "nowhere" }}{{ range 20000000 }}{{ $_ := json $ }}{{ end }}');
      const aep = gen.start(WATCH);
      await aep.sees("dir cannot list");
      return aep;
    },
    async "in a check"(gen) {
      const aep = gen.start(["-check", "touch checking; sleep 600", ...WATCH]);
      await gen.holds("checking", "");
      return aep;
    },
  };
  for (const [name, reach] of Object.entries(moments)) {
    await test.step(name, async () => {
      await using gen = genFixture({ out: "old" });
      const { code } = await (await reach(gen)).stop();
      assert.deepEqual([code, gen.read("out")], [0, "old"]);
    });
  }
});

Deno.test("a notify command that hangs holds up neither other templates nor the end, and ends too", async () => {
  const block = (dest: string) => `[[config]]\ntemplate = "t.tmpl"\ndest = "${dest}"\nwatch = true\n`;
  const hang = `notifycmd = "trap '' TERM; sleep 600 & echo $! > pid; wait"\n`;
  await using gen = genFixture({ "gen.toml": block("first") + hang + block("second") });
  const aep = await gen.watch(["-config", "gen.toml"]);
  gen.startContainer();
  await gen.holds("second", `app-1 ${RUNNING}`);
  const pid = await eventually("the command runs", () => Number(gen.read("pid")));
  assert.equal((await aep.stop()).code, 0);
  const hasEnded = () => Deno.readTextFile(`/proc/${pid}/stat`).then((stat) => stat.includes(") Z "), () => true);
  await eventually("the command's child ends", hasEnded);
});

Deno.test("a one-shot run that is stopped does not pass for a success", async () => {
  await using gen = genFixture();
  gen.engine.intercept = never;
  const aep = gen.start(["t.tmpl", "out"]);
  await eventually("a call", () => gen.engine.calls.length);
  assert.equal((await aep.stop()).code, 143);
});

testWith(["root", "unshare"], "as PID 1 it reaps orphans and ends on TERM", async () => {
  await using gen = genFixture();
  const launcher = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc", AEP, "gen"];
  const outer = await gen.watch(["-notify", "sleep 600 &", ...WATCH], { launcher });
  const init = Number(childrenOf(outer.pid)[0]);
  const isSleep = (pid: string) =>
    Deno.readTextFile(`/proc/${pid}/comm`).then((name) => name === "sleep\n", () => false);
  const orphan = await eventually("an orphan", async () => {
    const [child] = childrenOf(init);
    return await isSleep(child) && child;
  });
  signalProcess(Number(orphan), "SIGKILL");
  await eventually("the orphan is reaped", () => !existsSync(`/proc/${orphan}`));
  signalProcess(init, "SIGTERM");
  assert.equal((await outer.result()).code, 0);
});
