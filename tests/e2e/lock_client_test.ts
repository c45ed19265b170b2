// The built client, with App::aep's server spoken by hand.
import assert from "node:assert/strict";
import { hostname } from "node:os";
import { assertFails, loopbackStack } from "../lock/stack.ts";

Deno.test("the client starts on run alone, and sends App::aep's server only its events", async () => {
  await using stack = loopbackStack();
  const accept = stack.fakeServer();
  const app = stack.app("db");
  const server = await accept();
  assert.equal((await server.gets("hello")).lock_id, "db");
  await server.send({ event: "unheard of" });
  await app.sees("db is waiting for its turn");
  assert.equal(app.starts(), 0);
  await server.send({ event: "run" }, { event: "run" });
  await app.command("echo up; exit 3");
  assert.deepEqual([(await app.result()).code, app.starts()], [3, 1]);
  await server.ends();
  assert.deepEqual(server.received.slice(1), [{ event: "trigger_ok", lock_id: "db" }]);
});

Deno.test("a client with no command reports ready and exits 0, under the host's name", async () => {
  await using stack = loopbackStack();
  const accept = stack.fakeServer();
  const client = stack.start(["--lock-client", ...stack.reach]);
  const server = await accept();
  await server.send({ event: "run" });
  assert.equal((await server.gets("trigger_ok")).lock_id, hostname());
  assert.equal((await client.result()).code, 0);
});

Deno.test("each transport finds a server that comes late", async () => {
  for (const [transport, isUnix] of [["tcp", false], ["unix", true], ["auto", false], ["auto", true]]) {
    await using stack = loopbackStack();
    const client = stack.client("db", `--lock-transport=${transport}`, "--lock-client-retry=0");
    await client.sees("waiting for the lock server");
    const server = await stack.fakeServer(isUnix ? { transport: "unix", path: stack.socket } : undefined)();
    await server.send({ event: "run" });
    assert.equal((await client.result()).code, 0);
  }
});

Deno.test("without a server the client fails, unless it has a timeout", async () => {
  await using stack = loopbackStack();
  const short = ["--lock-client-retry=2", "--lock-client-retry-delay=0.2"];
  const anyway = stack.client("db", ...short, "--lock-client-timeout=1", "echo", "ran");
  await assertFails(stack.client("db", "--lock-client-noretry", "true"), 1, /cannot reach .*connection refused/);
  await assertFails(stack.client("db", ...short, "true"), 1, /cannot reach the lock server after 400ms/);
  await anyway.sees("warning: the lock timed out after 1s; starting anyway");
  await anyway.sees(/^ran$/);
});

Deno.test("a stop signal ends a waiting client, and its command never starts", async () => {
  await using stack = loopbackStack();
  await stack.server("db,web");
  const web = stack.app("web");
  await web.sees("web is waiting for db");
  assert.deepEqual([(await web.stop()).code, web.starts()], [143, 0]);
});

Deno.test("a client that is not in the order is told the nearest id", async () => {
  await using stack = loopbackStack();
  await stack.server("postgres");
  await stack.client("postgress").sees("did you mean postgres?");
});

Deno.test("clients that name their dependencies need no order, and a cycle is spelled out", async () => {
  await using stack = loopbackStack();
  await stack.server("");
  const web = stack.app("web", "--lock-after=db,cache");
  await web.sees("web is waiting for cache, db");
  await assertFails(stack.client("db", "--lock-after=web"), 1, /cycle: db -> web -> db/);
  await stack.app("db").becomeReady();
  await stack.shows("web", { waits_for: ["cache"] });
  await stack.client("cache").result();
  await web.sees("started");
});

Deno.test("a client whose waits took long starts only if its dependencies are still ready", async () => {
  await using stack = loopbackStack();
  await stack.server("db,web");
  const db = await stack.app("db").becomeReady();
  const web = stack.app("web", `--wait=file://${stack.folder.path}/flag`, "--timeout=60s");
  await web.sees("web may start");
  await db.command("sleep 0.6; exit 1");
  await stack.shows("db", { state: "down" });
  stack.folder.write("flag", "");
  await web.sees("web is waiting for db");
  assert.equal(web.starts(), 0);
});

Deno.test("a command that starts on the timeout and ends before its turn does not wait for its trigger", async () => {
  await using stack = loopbackStack();
  const client = stack.client("db", "--lock-client-timeout=0.1", "--lock-trigger=none:time:600000", "echo", "ran");
  const { code, stdout } = await client.result();
  assert.deepEqual([code, stdout], [0, "ran\n"]);
});
