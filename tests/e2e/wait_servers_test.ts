// Each protocol against its real server: not up, starting, ready and with a wrong password.
import assert from "node:assert/strict";
import grpc from "@grpc/grpc-js";
import { HealthImplementation } from "grpc-health-check";
import { AEP, eventually, type Program, runAep, startAep } from "../support/aep.ts";
import { makeCertificates } from "../support/certificates.ts";
import { createNetwork, type Host } from "../support/namespaces.ts";
import { testWith } from "../support/needs.ts";
import { freePort } from "../support/scratch.ts";
import * as servers from "../support/servers.ts";
import { createSite, ESCAPED_PASSWORD, SERVER_NEEDS, verdicts } from "../support/servers.ts";

const LOGIN = `app:${ESCAPED_PASSWORD}`;
const READY = /^ready$/;
const UNTRUSTED = /signed by an unknown authority/;

function waitArgs(...urls: string[]) {
  return ["--timeout", "0", ...urls.flatMap((url) => ["--wait", url]), "echo", "started"];
}

async function assertStarts(waiting: Program) {
  const { code, stdout, stderr } = await waiting.result();
  assert.deepEqual([code, stdout], [0, "started\n"], stderr);
  assert.doesNotMatch(stderr, /s3cr/);
}

async function assertVerdicts(host: Host, rows: Record<string, RegExp>, flags: string[] = []) {
  const actual = await verdicts(host, Object.keys(rows), flags);
  Object.entries(rows).forEach(([url, verdict], index) =>
    assert.match(actual[index], verdict, `${url}: ${actual[index]}`)
  );
}

testWith([...SERVER_NEEDS, servers.POSTGRES_BIN], "PostgreSQL", async () => {
  await using site = await createSite();
  const url = `postgres://${LOGIN}@localhost/postgres`;
  await using waiting = site.aep(...waitArgs(url, "postgresql://[::1]"));
  await waiting.sees("connection refused", 2);
  const { finishStarting } = await servers.startPostgres(site);
  await waiting.sees("the database system is starting up", 2);
  finishStarting();
  await assertStarts(waiting);
  await assertVerdicts(site.host, {
    "postgres://app:wrong@localhost/postgres": /password authentication failed/,
    "postgres://app@localhost/postgres": /asks for a password/,
    [`postgres://${LOGIN}@localhost/absent`]: /"absent" does not exist/,
    [`postgres://localhost/postgres?user=app&password=${ESCAPED_PASSWORD}&sslmode=disable`]: READY,
    [`postgres://app@/postgres?host=${site.path}`]: READY,
    [`postgres://?host=${site.path}`]: READY,
    "postgres://localhost?sslmode=require": READY,
    [`${url}?sslmode=verify-full`]: UNTRUSTED,
    [`${url}?sslmode=verify-full&sslrootcert=${site.ca.certFile}`]: READY,
  });
});

testWith([...SERVER_NEEDS, "mariadbd"], "MariaDB", async () => {
  // From another host, since loopback is never blocked.
  await using network = await createNetwork(["db", "app"]);
  const { db, app } = network.hosts;
  await using site = await createSite(db);
  const url = `mysql://${LOGIN}@db/shop`;
  await using waiting = app.start([AEP, ...waitArgs(url, "mysql://db")]);
  await waiting.sees("connection refused", 2);
  const { finishStarting } = await servers.startMariaDb(site);
  await waiting.sees("connected, but no answer", 2);
  await finishStarting();
  await assertStarts(waiting);
  await assertVerdicts(app, {
    "mysql://app:wrong@db": /Access denied/,
    [`mysql://${LOGIN}@db/other`]: /Access denied.*other/,
    [`${url}?tls=skip-verify`]: READY,
    [`${url}?ssl-mode=PREFERRED`]: READY,
  });
  await assertVerdicts(app, { [`${url}?ssl-mode=VERIFY_CA`]: UNTRUSTED });
  const trusting = ["--cacert", site.ca.certFile];
  await assertVerdicts(app, { [`${url}?ssl-mode=VERIFY_CA`]: READY, [`${url}?tls=true`]: /another host/ }, trusting);
  await assertVerdicts(db, { [`mysql://${LOGIN}@127.0.0.1?tls=true`]: READY }, trusting);

  // This server blocks a host at its tenth dropped handshake. Probes drop none, while knocking on the port does.
  assert.deepEqual(await verdicts(app, Array(16).fill("mysql://db")), Array(16).fill("ready"));
  await assertVerdicts(app, { [url]: READY });
  await eventually("the host is blocked", async () => {
    await verdicts(app, Array(16).fill("db:3306"));
    return (await verdicts(app, [url]))[0].includes("is blocked");
  });
});

testWith([...SERVER_NEEDS, "redis-server"], "Redis", async () => {
  await using site = await createSite();
  const urls = ["rediss://localhost:6380", `rediss://${LOGIN}@localhost:6380/1`];
  await using waiting = site.aep("--cacert", site.ca.certFile, ...waitArgs(...urls));
  await waiting.sees("connection refused", 2);
  const { finishStarting, configure } = await servers.startRedis(site);
  await waiting.sees("LOADING", 2);
  await finishStarting();
  await assertStarts(waiting);
  await assertVerdicts(site.host, { "redis://[::1]": READY, [urls[0]]: UNTRUSTED, [urls[1]]: UNTRUSTED });
  await configure("requirepass", servers.PASSWORD);
  await assertVerdicts(site.host, {
    "redis://localhost": /needs a password/,
    "redis://:wrong@localhost": /WRONGPASS/,
    [`redis://:${ESCAPED_PASSWORD}@localhost`]: READY,
    [`redis://${ESCAPED_PASSWORD}@localhost`]: READY,
    [`redis://${LOGIN}@[::1]/99`]: /out of range/,
  });
});

testWith([...SERVER_NEEDS, servers.RABBITMQ], "RabbitMQ", async () => {
  await using site = await createSite();
  await using waiting = site.aep(...waitArgs("amqp://localhost", `amqp://${LOGIN}@localhost`));
  await waiting.sees("connection refused", 2);
  const server = await servers.startRabbitMq(site);
  await server.sees("Starting broker");
  await assertStarts(waiting);
  await server.sees("Server startup complete");
  const secure = `amqps://${LOGIN}@localhost`;
  await assertVerdicts(site.host, {
    "amqp://app:wrong@localhost": /^ACCESS_REFUSED/,
    [`amqp://${LOGIN}@[::1]/%2F`]: READY,
    [`amqp://${LOGIN}@localhost/absent`]: /refused the virtual host/,
    [secure]: UNTRUSTED,
  });
  await assertVerdicts(site.host, { [secure]: READY, "amqps://127.0.0.1": READY }, ["--cacert", site.ca.certFile]);
});

testWith([...SERVER_NEEDS, "nginx"], "nginx with TLS", async () => {
  await using site = await createSite();
  const trusting = ["-cacert", site.ca.certFile];
  await using waiting = site.aep(...trusting, "--wait-http-body", "UP$", ...waitArgs("https://[::1]/slow"));
  await waiting.sees("connection refused");
  const { finishStarting } = await servers.startNginx(site);
  await waiting.sees("status 503");
  finishStarting();
  await assertStarts(waiting);
  await assertVerdicts(site.host, {
    [`http://${LOGIN.replace("%3A", "")}@localhost/private`]: READY,
    "https://app:wrong@localhost/private": /status 401/,
    "https://localhost:80": /does not speak TLS/,
  }, trusting);
  await assertVerdicts(site.host, { "https://localhost/slow": UNTRUSTED });
  await assertVerdicts(site.host, { "https://localhost/slow": READY }, ["-skip-tls-verify"]);

  // The image's own store, and an image that has none.
  const probe = `"${AEP}" probe https://localhost/slow`;
  assert.match(await site.host.shell(`mount -t tmpfs tmpfs /etc/ssl; ${probe} || true`), UNTRUSTED);
  assert.match(await site.host.shell(`cp ${site.ca.certFile} /etc/ssl/cert.pem; ${probe}`), /^ok/);
});

testWith(["openssl"], "gRPC", async () => {
  using certificates = makeCertificates();
  const [plain, secure, bare] = [freePort(), freePort(), freePort()].map((port) => `127.0.0.1:${port}`);
  await using waiting = startAep(waitArgs(`grpc://${plain}/shop.Cart`));
  await waiting.sees("connection refused");

  using cleanup = new DisposableStack();
  const listen = (address, credentials, health?) => {
    const server = cleanup.adopt(new grpc.Server(), (server) => server.forceShutdown());
    health?.addToServer(server);
    return new Promise((resolve, reject) =>
      server.bindAsync(address, credentials, (error) => error ? reject(error) : resolve())
    );
  };
  const longName = "a".repeat(200);
  const health = new HealthImplementation({ "": "SERVING", "shop.Cart": "NOT_SERVING", [longName]: "SERVING" });
  const identity = {
    private_key: Buffer.from(certificates.server.key),
    cert_chain: Buffer.from(certificates.server.cert),
  };
  await listen(plain, grpc.ServerCredentials.createInsecure(), health);
  await listen(secure, grpc.ServerCredentials.createSsl(Buffer.from(certificates.ca.cert), [identity]), health);
  await listen(bare, grpc.ServerCredentials.createInsecure());
  await waiting.sees("the service is NOT_SERVING");
  health.setStatus("shop.Cart", "SERVING");
  await assertStarts(waiting);

  const loopback = { run: ([, ...args]) => runAep(args) };
  await assertVerdicts(loopback, {
    [`grpc://${plain}`]: READY,
    [`grpc://${plain}/${longName}`]: READY,
    [`grpc://${plain}/absent`]: /does not know this service/,
    [`grpc://${bare}`]: /no health service/,
    [`grpcs://${secure}`]: UNTRUSTED,
    [`grpc://${secure}`]: /closed without an answer/,
  });
  await assertVerdicts(loopback, { [`grpcs://${secure}`]: READY }, ["--cacert", certificates.ca.certFile]);
});
