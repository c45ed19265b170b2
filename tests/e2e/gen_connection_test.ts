// How the engine is reached: TCP, TLS and the API's versions.
import assert from "node:assert/strict";
import { connect } from "node:net";
import { createServer } from "node:tls";
import { makeCertificates } from "../support/certificates.ts";
import { testWith } from "../support/needs.ts";
import { refusal, ReplayEngine } from "../support/replay_engine.ts";
import { freePort } from "../support/scratch.ts";
import { genFixture, logOf, RUNNING } from "./gen_fixture.ts";

/** Puts TLS in front of a socket, and insists on a client certificate. */
async function startTlsFront(path: string, credentials: { cert: string; key: string; ca: string }) {
  const sockets = [];
  const server = createServer({ ...credentials, requestCert: true, rejectUnauthorized: true }, (outer) => {
    const inner = connect({ path });
    for (const socket of [outer, inner]) sockets.push(socket.on("error", () => {}));
    outer.pipe(inner).pipe(outer);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    endpoint: `tcp://127.0.0.1:${server.address().port}`,
    [Symbol.dispose]() {
      for (const socket of sockets) socket.destroy();
      server.close();
    },
  };
}

Deno.test("-endpoint reaches an engine over TCP, and comes before DOCKER_HOST", async () => {
  await using gen = genFixture();
  await using remote = new ReplayEngine(freePort());
  await gen.watch(["-endpoint", remote.endpoint, "-watch", "t.tmpl", "out"]);
  remote.announce("start", remote.add());
  await gen.holds("out", `app-1 ${RUNNING}`);
  assert.deepEqual(gen.engine.calls, []);
});

testWith(["openssl"], "TLS proves both sides, with files from flags, DOCKER_CERT_PATH or ~/.docker", async () => {
  using certificates = makeCertificates();
  const { ca, server } = certificates;
  const client = certificates.issue("client", { signer: "ca", extensions: ["extendedKeyUsage=clientAuth"] });
  const stranger = certificates.authority("stranger");
  await using gen = genFixture({
    ".docker/ca.pem": ca.cert,
    ".docker/cert.pem": client.cert,
    ".docker/key.pem": client.key,
  });
  using front = await startTlsFront(gen.engine.address, { cert: server.cert, key: server.key, ca: ca.cert });
  const identity = ["-tlscert", client.certFile, "-tlskey", client.keyFile];
  const rows = [
    [[...identity, "-tlscacert", ca.certFile, "-tlsverify"], {}, RUNNING, /^$/],
    [[], { DOCKER_CERT_PATH: `${gen.folder.path}/.docker`, DOCKER_TLS_VERIFY: "1" }, RUNNING, /^$/],
    [identity, {}, RUNNING, /certificate is not verified; set -tlscacert/],
    [identity, { DOCKER_TLS_VERIFY: "1" }, "", /CA file .*ca\.pem": no such file/],
    [[...identity, "-tlscacert", stranger.certFile], {}, "", /cannot reach the Docker engine.*certificate/],
    [["-tlscert", client.certFile, "-tlskey", server.keyFile], {}, "", /server.key" is not the key of .*client.pem"/],
    [["-tlscert", client.certFile, "-tlscacert", ca.certFile], {}, "", /there is no key; set -tlskey\n.*cannot reach/],
  ];
  for (const [flags, env, output, message] of rows) {
    const { code, stdout, stderr } = await gen.run(["-endpoint", front.endpoint, ...flags, "t.tmpl"], { env });
    assert.deepEqual([code, stdout], [output ? 0 : 1, output], stderr);
    assert.match(stderr, message);
  }
  await gen.watch(["-watch", "t.tmpl", "out"], { env: { HOME: gen.folder.path, DOCKER_HOST: front.endpoint } });
  gen.startContainer();
  await gen.holds("out", `app-1 ${RUNNING}`);
});

Deno.test("the API version is agreed anew with each engine", async () => {
  await using gen = genFixture({ "t.tmpl": '{{ .Docker.ApiVersion }} {{ (first (where . "Name" "legacy")).IP }}' });
  const versionsAsked = () => [...new Set(gen.engine.calls.splice(0).map((call) => call.split("/")[1]))];
  const { NetworkSettings } = gen.engine.container("legacy").inspect;
  const address = NetworkSettings.IPAddress;
  assert.match(address, /^\d+\./);
  await gen.watch(["-watch", "t.tmpl", "out"]);
  assert.deepEqual([gen.read("out"), versionsAsked()], [`1.41 ${address}`, ["version", "v1.41"]]);

  await gen.engine.stop();
  Object.assign(gen.engine.fleet.version, { ApiVersion: "1.60", MinAPIVersion: "1.44" });
  for (const field of ["IPAddress", "Gateway", "GlobalIPv6Address", "LinkLocalIPv6Address"]) {
    delete NetworkSettings[field];
  }
  versionsAsked();
  gen.engine.start();
  await gen.holds("out", `1.60 ${address}`);
  assert.deepEqual(versionsAsked(), ["version", "v1.55"]);
});

Deno.test("a proxy in front of the socket may deny /version and /info", async () => {
  await using gen = genFixture();
  gen.engine.intercept = (path) => /^\/(version|info)$/.test(path) ? refusal(403, "forbidden") : undefined;
  const result = await gen.run(["t.tmpl"]);
  assert.deepEqual([result.code, result.stdout], [0, RUNNING]);
  assert.deepEqual(logOf(result), ["warning: the engine does not allow /info, so .Docker has no name and no counts"]);
});
