import assert from "node:assert/strict";
import { eventually, runAep, startAep } from "../support/aep.ts";
import { freePort, scratchFolder } from "../support/scratch.ts";
import { response, serve, serveHttp } from "../support/servers_scripted.ts";

Deno.test("each target is tried once and gets a line", async () => {
  using server = serveHttp(() => response("503 \x1b[1mBusy"));
  const url = `http://${server.address}`;
  const { code, stdout, stderr } = await runAep(["probe", server.address, url]);
  assert.deepEqual([code, stderr, server.requests.length], [1, "", 1]);
  assert.equal(
    stdout.replace(/\(.*?\)/g, "(T)"),
    `ok    ${server.address} (T)\nfail  ${url} (T): status 503 \\x1b[1mBusy\n`,
  );
});

Deno.test("--json gives the same as data, and --quiet only what failed", async () => {
  const urls = ["file:///", `redis://:secret@127.0.0.1:${freePort()}`];
  const report = JSON.parse(
    (await runAep(["probe", "--json", ...urls])).stdout,
    (key, value) => key === "ms" ? typeof value : value,
  );
  assert.deepEqual(report, {
    ready: false,
    targets: [
      { url: "file:///", ready: true, ms: "number", reason: null },
      { url: urls[1].replace("secret", "***"), ready: false, ms: "number", reason: "connection refused" },
    ],
  });
  assert.match((await runAep(["probe", "--quiet", ...urls])).stdout, /^fail .*\n$/);
});

Deno.test("--timeout keeps trying", async () => {
  using server = serveHttp(() => response(server.requests.length < 3 ? 503 : 200));
  assert.equal((await runAep(["probe", "--timeout", "1m", `http://${server.address}`])).code, 0);
});

Deno.test("of the app's variables only those for HTTP and TLS count", async () => {
  using folder = scratchFolder();
  using server = serveHttp(() => response(503));
  const env = {
    AEP_COMMAND: `touch ${folder.path}/ran`,
    AEP_TIMEOUT: "1h",
    AEP_WAIT: "not a URL",
    AEP_LOCK_CLIENT: "true",
    AEP_WAIT_HTTP_HEADER: "X-Key: k",
  };
  const { code } = await runAep(["probe", `http://${server.address}`], { env });
  assert.deepEqual([code, server.requests.map((head) => head.at(-1))], [1, ["X-Key: k"]]);
  assert.deepEqual([...Deno.readDirSync(folder.path)], []);
});

Deno.test("bad usage and TERM are exit 1 too", async () => {
  for (
    const args of [[], ["--nope", "file:///"], ["ftp://x"], ["file:///", "--json"], ["--timeout", "5", "file:///"]]
  ) {
    const { code, stdout, stderr } = await runAep(["probe", ...args]);
    assert.deepEqual([code, stdout], [1, ""]);
    assert.match(stderr, /^aep: .*\n$/);
  }
  using server = serve((peer) => peer.ignore());
  await using probe = startAep(["probe", "--timeout", "1h", `http://${server.address}`]);
  await eventually("it connects", () => server.connections > 0);
  assert.equal((await probe.stop()).code, 1);
});
