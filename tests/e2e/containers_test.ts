// The built file inside real containers, whatever their images hold or lack.
import assert from "node:assert/strict";
import { AEP, eventually } from "../support/aep.ts";
import { DOCKER_NEEDS, startEngine } from "../support/docker.ts";
import { BUSYBOX, DEBIAN, makeImage, MUSL, MUSL_LOADER, NGINX, WITH_AEP } from "../support/images.ts";
import { output } from "../support/namespaces.ts";
import { testWith } from "../support/needs.ts";
import { scratchFolder } from "../support/scratch.ts";

const MOUNT_AEP = `--volume=${AEP}:/aep:ro`;
const LOCKED_DOWN = ["--read-only", "--user=48213:48213", "--cap-drop=ALL", "--security-opt=no-new-privileges"];

/** Stands for another C library's module: any process that loads it says so. */
const MODULE = `
  #include <unistd.h>
  __attribute__((constructor)) static void announce(void) { write(1, "module loaded\\n", 14); }`;

testWith([...DOCKER_NEEDS, MUSL_LOADER, "nginx", "gcc"], "aep in containers", async (t) => {
  await using engine = await startEngine();
  await Promise.all([
    makeImage(engine, "empty", WITH_AEP),
    makeImage(engine, "nginx", NGINX),
    engine.docker("network", "create", "net"),
  ]);
  const detach = (name, ...args) => engine.docker("run", "--detach", "--network=net", `--name=${name}`, ...args);
  const runOnce = (...args) => engine.tryDocker(["run", "--rm", "--network=net", ...args]);
  await detach("web", MOUNT_AEP, "nginx", "/aep", "--", "nginx", "-g", "daemon off;");
  await detach("aep-master", ...LOCKED_DOWN, "empty", "/aep", "--lock-server", "--lock-server-default=run");

  const images = [
    { name: "empty", command: ["/aep", "probe", "http://web/"], shows: /http:\/\/web\// },
    { name: "musl", recipe: MUSL, command: ["sh", "-c", `${MUSL_LOADER} 2>&1 | head -n 1`], shows: /^musl libc/ },
    { name: "debian", recipe: DEBIAN, command: ["bash", "-c", "echo $UID; getent hosts web"], shows: /^48213\n.* web/ },
  ];
  for (const { name, recipe, command, shows } of images) {
    await t.step(`${name} image, read-only, as an unknown user: finds other containers by name`, async () => {
      if (recipe) await makeImage(engine, name, recipe);
      const options = ["--lock-client", "--lock-client-retry=10", "--lock-trigger=none:exit:0", "--wait=http://web/"];
      const mount = recipe ? [MOUNT_AEP] : [];
      const { code, stdout, stderr } = await runOnce(...LOCKED_DOWN, ...mount, name, "/aep", ...options, ...command);
      assert.equal(code, 0, stderr);
      assert.match(stdout, shows);
    });
  }

  await t.step("writes nothing where it could", async () => {
    await engine.docker("run", "--network=net", "--name=writable", "empty", "/aep", "--wait=web:80", "/aep", "--help");
    assert.equal(await engine.docker("diff", "writable"), "");
  });

  using modules = scratchFolder({ "module.c": MODULE });
  await output(["gcc", "-shared", "-fPIC", "-o", "module.so", "module.c"], { cwd: modules.path });
  const probeThen = (...command) => ["/aep", "--quiet", "--wait=http://web/", "--", ...command];

  await t.step("the image's nsswitch.conf is for the app alone", async () => {
    await makeImage(engine, "nsswitch", DEBIAN, {
      copies: { "/lib/libnss_other.so.2": `${modules.path}/module.so` },
      files: { "/etc/nsswitch.conf": "passwd: other\ngroup: other\nhosts: other [UNAVAIL=return] files dns\n" },
    });
    const { stdout, stderr } = await runOnce(MOUNT_AEP, "nsswitch", ...probeThen("getent", "hosts", "web"));
    assert.equal(stdout + stderr, "module loaded\n");
  });

  await t.step("the image's ld.so.preload is for the app alone", async () => {
    await makeImage(engine, "preload", DEBIAN, {
      copies: { "/lib/module.so": `${modules.path}/module.so` },
      files: { "/etc/ld.so.preload": "/lib/module.so\n" },
    });
    const { stdout, stderr } = await runOnce(MOUNT_AEP, "preload", ...probeThen("bash", "-c", "echo app"));
    assert.equal(stdout + stderr, "module loaded\napp\n");
  });

  await t.step("an ld.so.preload that names musl, or a missing file, does no harm", async () => {
    await makeImage(engine, "foreign", MUSL, { files: { "/etc/ld.so.preload": `${MUSL_LOADER}\n/lib/gone.so\n` } });
    const { stdout, stderr } = await runOnce(MOUNT_AEP, "foreign", ...probeThen("echo", "app"));
    assert.equal(stdout + stderr, "app\n");
  });

  await t.step("says so when /proc is missing", async () => {
    await makeImage(engine, "busybox", BUSYBOX);
    const { code, stderr } = await runOnce(
      `--volume=${AEP}:/jail/aep:ro`,
      "busybox",
      "chroot",
      "/jail",
      "/aep",
      "true",
    );
    assert.match(stderr, /^aep: .*\/proc.*\n$/);
    assert.equal(code, 1);
  });

  const health = (status) =>
    eventually(`watcher is ${status}`, async () => {
      const { Health } = (await engine.inspect("watcher")).State;
      return Health.Status === status && Health.Log.at(-1);
    });

  await t.step("aep probe is the HEALTHCHECK of a scratch container", async () => {
    const stdin = `FROM empty\nHEALTHCHECK --interval=500ms --retries=1 CMD ["/aep", "probe", "http://web/"]`;
    assert.equal((await engine.tryDocker(["build", "--tag=watcher", "-"], { stdin })).code, 0);
    // The probe inherits this variable, and must not start a second server.
    await detach("watcher", ...LOCKED_DOWN, "--env=AEP_LOCK_SERVER=true", "watcher", "/aep");
    assert.equal((await health("healthy")).ExitCode, 0);
  });

  await t.step("USR1 makes nginx reopen its logs, and opens no debugger", async () => {
    await engine.docker("exec", "web", "mv", "/var/log/nginx/access.log", "/var/log/nginx/old.log");
    await engine.docker("kill", "--signal=USR1", "web");
    const request = "wget -qO- http://127.0.0.1/rotated && grep /rotated /var/log/nginx/access.log";
    await eventually(
      "a request is in the new log",
      async () => (await engine.tryDocker(["exec", "web", "sh", "-c", request])).code === 0,
    );
    assert.doesNotMatch(await engine.docker("exec", "web", "netstat", "-ltn"), /:9229/);
  });

  await t.step("docker stop ends nginx cleanly, and the health check notices", async () => {
    await engine.docker("stop", "--time=50", "web");
    assert.equal((await engine.inspect("web")).State.ExitCode, 0);
    await engine.sees("web", /signal 15 \(SIGTERM\) received from 1,[^]*: exit$/);
    assert.equal((await health("unhealthy")).ExitCode, 1);
  });
});
