import assert from "node:assert/strict";
import { assertFails, loopbackStack } from "../lock/stack.ts";
import { runAep } from "../support/aep.ts";

Deno.test("aep status shows who waits for whom, as text and as JSON, and ignores the app's variables", async () => {
  await using stack = loopbackStack();
  await stack.server("db,web");
  await Promise.all(["db", "web", "wbe"].map(async (id) => (await stack.wire(id)).health()));
  const env = { AEP_WAIT: "tcp://db:1", AEP_TIMEOUT: "soon", AEP_COMMAND: "false", AEP_LOCK_CLIENT: "true" };
  const { code, stdout } = await runAep(["status", ...stack.reach], { env });
  assert.equal(code, 0);
  assert.match(stdout, /^db +starting +\S+ +\|.*#\|\nweb +waiting .*waits for db\nwbe +ignored .*did you mean web\?\n/);
  const { done, ids } = JSON.parse((await stack.runStatus("--json", "--lock-transport=unix")).stdout);
  assert.deepEqual([done, ids[1].id, ids[1].state, ids[1].waits_for], [false, "web", "waiting", ["db"]]);
});

Deno.test("aep status --wait lasts until the order is done, through a late server, or fails at its timeout", async () => {
  await using stack = loopbackStack();
  const waiter = stack.start(["status", ...stack.reach, "--wait", "--json"]);
  await assertFails(stack.start(["status", ...stack.reach]), 1, /no lock server answers/);
  await stack.server("db");
  const impatient = stack.start(["status", ...stack.reach, "--wait", "--timeout=2s"]);
  await assertFails(impatient, 1, /timed out after 2s waiting for db/);
  assert.match(impatient.stdout, /^db +absent/);
  assert.equal(waiter.ended, false);
  await stack.client("db").result();
  const { code, stdout } = await waiter.result();
  assert.deepEqual([code, JSON.parse(stdout).done], [0, true]);
});

Deno.test("aep status --wait asks an App::aep server in its own words", async () => {
  await using stack = loopbackStack();
  const accept = stack.fakeServer();
  const waiter = stack.start(["status", ...stack.reach, "--wait"]);
  const server = await accept();
  await server.gets("health_check");
  await server.send({ event: "health_status", order_progress: "0/1", cleared: [], waiting: ["db"] });
  await server.gets("health_check", 2);
  await server.send({ event: "health_status", order_progress: "1/1", cleared: ["db"], waiting: [] });
  assert.match((await waiter.result()).stdout, /^db +ready/);
  assert.deepEqual(new Set(server.events()), new Set(["hello", "health_check"]));
});

Deno.test("--docker-health-check prints the status over any transport, and gives 1 without a server", async () => {
  await using stack = loopbackStack();
  const check = (transport) => runAep(["--docker-health-check", ...stack.reach, `--lock-transport=${transport}`]);
  const server = await stack.server("db");
  for (const transport of ["tcp", "unix", "auto"]) {
    const { code, stdout } = await check(transport);
    const { status, order_progress: progress, waiting } = JSON.parse(stdout);
    assert.deepEqual([code, status, progress, waiting], [0, "ok", "0/1", ["db"]]);
  }
  await server.stop();
  const { code, stdout, stderr } = await check("auto");
  assert.deepEqual([code, stdout], [1, ""]);
  assert.match(stderr, /^aep: no lock server answers: .*connection refused.*\n$/);
});
