import assert from "node:assert/strict";
import { BadValue } from "../../src/base/failure.ts";
import { prepareTarget } from "../../src/probes/targets.ts";
import { probeOptions, verdictOf } from "../support/probing.ts";
import { freePort, scratchFolder } from "../support/scratch.ts";
import { serve } from "../support/servers_scripted.ts";

Deno.test("a URL that could never pass is refused with the way to mend it", async () => {
  const rows = {
    "": /host with its port/,
    "db": /host with its port/,
    "db:": /host with its port/,
    "db:70000": /port from 1 to 65535/,
    "tcp://db": /expected a port/,
    "grpc://api/svc": /expected a port/,
    "http://": /expected a host/,
    "postgres://u:p@/db": /expected a host/,
    "postgress://db": /did you mean postgres/,
    "gopherlike://db": /expected one of tcp/,
    "postgres://u:12/3@db": /%2F/,
    "postgres://u%00x@db": /%00/,
    "postgres://db?sslmode=on": /sslmode to be one of/,
    "mysql://db?tls=custom": /tls to be one of/,
    "redis://cache/main": /database's number/,
    "file://tmp/x": /three slashes/,
    "unix://": /three slashes/,
    [`unix:///${"x".repeat(107)}`]: /at most 107/,
    "dns://server/name": /a name and nothing else/,
  };
  for (const [url, advice] of Object.entries(rows)) {
    const isRefusal = (error) => error instanceof BadValue && advice.test(error.message);
    await assert.rejects(prepareTarget(url, probeOptions()), isRefusal, url);
  }
});

Deno.test("a bare address is TCP, even on a host named like a scheme", async () => {
  assert.equal((await prepareTarget("redis:6379", probeOptions())).label, "redis:6379");
  using server = serve(() => {});
  for (
    const url of [
      server.address,
      `:${server.port}`,
      `TCP://localhost:${server.port}/`,
      `tcp4://localhost:${server.port}`,
    ]
  ) {
    assert.equal(await verdictOf(url), "ready", url);
  }
  assert.equal(await verdictOf(`127.0.0.1:${freePort()}`), "connection refused");
});

Deno.test("files and sockets are found by their decoded paths", async () => {
  using folder = scratchFolder({ "a b": "" });
  using _server = serve(() => {}, { path: `${folder.path}/socket` });
  const rows = {
    [`file://${folder.path}/a%20b`]: "ready",
    [`file://localhost${folder.path}`]: "ready",
    [`file://${folder.path}/absent`]: "no such file or directory",
    [`unix://${folder.path}/socket`]: "ready",
    [`unix://${folder.path}/a b`]: "connection refused",
  };
  for (const [url, verdict] of Object.entries(rows)) assert.equal(await verdictOf(url), verdict, url);
  assert.equal(await verdictOf(`file://ignored${folder.path}`, { fileHost: "ignored" }), "ready");
});
