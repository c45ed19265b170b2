// The README's Dockerfile and Compose file, as a new user would copy them.
import assert from "node:assert/strict";
import { eventually, ROOT } from "../support/aep.ts";
import { DOCKER_NEEDS, startEngine } from "../support/docker.ts";
import { makeImage, NGINX, REDIS, WITH_AEP } from "../support/images.ts";
import { output } from "../support/namespaces.ts";
import { testWith } from "../support/needs.ts";
import { scratchFolder } from "../support/scratch.ts";

const COMPOSE = "/usr/bin/docker-compose";
const block = (language) =>
  Deno.readTextFileSync(`${ROOT}/README.md`).match(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``))[1];

testWith([...DOCKER_NEEDS, COMPOSE, "redis-server", "nginx"], "the README's stack starts in order", async () => {
  await using engine = await startEngine();
  await Promise.all([
    makeImage(engine, "aep", WITH_AEP, { config: { Entrypoint: ["/aep"] } }),
    makeImage(engine, "redis:7", REDIS),
    makeImage(engine, "nginx:1", NGINX),
  ]);
  using folder = scratchFolder({ "shop/Dockerfile": block("dockerfile"), "shop/compose.yaml": block("yaml") });
  await output([COMPOSE, "up", "--no-start"], { cwd: `${folder.path}/shop`, env: engine.env });
  const [server, cache, web] = ["aep-master", "cache", "web"].map((service) => `shop_${service}_1`);

  await engine.docker("start", server, web);
  await engine.sees(web, "waiting for cache");
  const [, ...healthCheck] = (await engine.inspect(web)).Config.Healthcheck.Test;
  assert.equal((await engine.tryDocker(["exec", web, ...healthCheck])).code, 1);
  await engine.docker("start", cache);
  await engine.docker("exec", web, "/aep", "status", "--wait", "--timeout=55s");
  await eventually("web is healthy", async () => (await engine.tryDocker(["exec", web, ...healthCheck])).code === 0);
});
