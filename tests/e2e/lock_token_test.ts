import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { assertFails, loopbackStack } from "../lock/stack.ts";

const TOKEN = "swordfish-é";
const proofOf = (...parts) =>
  createHmac("sha256", TOKEN).update(JSON.stringify(["aep-lock-1", ...parts])).digest("hex");

Deno.test("only a client with the token is released, and the token is never shown", async () => {
  await using stack = loopbackStack();
  const file = stack.folder.write("token", Buffer.from(`\ufeff${TOKEN}\r\n`, "utf16le"));
  const server = await stack.server("db", `--lock-token-file=${file}`, "--verbose");
  await assertFails(stack.client("db", "--lock-token=guess", "true"), 1, /the token is wrong/);
  await assertFails(stack.client("db", "true"), 1, /a token is required/);
  assert.match((await stack.runStatus()).stderr, /a token is required/);
  const appAep = await stack.wire();
  await appAep.send({ event: "hello", lock_id: "db" }, { event: "trigger_ok", lock_id: "db" });
  await appAep.ends();
  assert.deepEqual(appAep.events(), ["hello"]);
  assert.equal((await (await stack.wire()).health()).order_progress, "0/1");

  const db = await stack.client("db", `--lock-token=${TOKEN}`, "--verbose").result();
  assert.equal(db.code, 0);
  assert.match((await stack.runStatus(`--lock-token=${TOKEN}`)).stdout, /^db +finished/);
  assert.match(db.stderr, /"proof"/);
  assert.doesNotMatch(db.stderr + server.stderr, /swordfish/);
});

Deno.test("the proofs are as documented, and good for one connection only", async () => {
  await using stack = loopbackStack();
  await stack.server("db", `--lock-token=${TOKEN}`);
  const [first, second] = [await stack.wire(), await stack.wire()];
  const { challenge } = await first.gets("hello");
  const hello = {
    event: "hello",
    aep: 1,
    lock_id: "db",
    challenge: "mine",
    proof: proofOf("client", challenge, "mine"),
  };
  await first.send(hello);
  assert.equal((await first.gets("proof")).proof, proofOf("server", challenge, "mine"));
  await first.gets("run");
  await second.send(hello);
  await second.ends();
  assert.deepEqual(second.events(), ["hello", "refused"]);
});

Deno.test("a client with a token takes no run from a server that cannot prove it", async () => {
  await using stack = loopbackStack();
  const accept = stack.fakeServer();
  const echoed = stack.client("db", `--lock-token=${TOKEN}`, "echo", "ran");
  const impostor = await accept({ event: "hello", aep: 1, challenge: "x" });
  await impostor.send({ event: "proof", proof: (await impostor.gets("hello")).proof }, { event: "run" });
  await assertFails(echoed, 1, /could not prove/);
  const open = stack.client("db", `--lock-token=${TOKEN}`, "echo", "ran");
  await accept();
  await assertFails(open, 1, /it has no token/);
  assert.equal(echoed.stdout + open.stdout, "");
});
