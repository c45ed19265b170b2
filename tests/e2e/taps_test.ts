// Output that passes through aep because a trigger reads it.
import assert from "node:assert/strict";
import { AEP, eventually, Program, run, signalProcess } from "../support/aep.ts";
import { childrenOf, shellQuote } from "../support/inits.ts";
import { freePort, scratchFolder } from "../support/scratch.ts";

/** A shell's words for aep as its own lock server, in front of `script`. */
function tapped(trigger: string, script: string) {
  const port = String(freePort());
  const server = [
    "--lock-server",
    "--lock-server-host=127.0.0.1",
    "--lock-server-port",
    port,
    "--lock-server-order=app",
  ];
  const client = ["--lock-client", "--lock-client-host=127.0.0.1", "--lock-client-port", port, "--lock-id=app"];
  return shellQuote([
    AEP,
    "--quiet",
    ...server,
    ...client,
    "--socketpath=aep.sock",
    "--lock-trigger",
    trigger,
    "sh",
    "-c",
    script,
  ]);
}

Deno.test("bytes pass unchanged, to the last, before and after the trigger fires", async () => {
  const noise = Buffer.concat(
    Array.from({ length: 80 }, (_, seed) => Buffer.alloc(65_521, `\xff\0${seed}\r\n`, "latin1")),
  );
  using folder = scratchFolder({ noise });
  const line = `exec ${tapped("stdout:text:ready", "cat noise; printf ready; cat noise; exit 3")}`;
  const { code, bytes } = await run(["sh", "-c", line], { cwd: folder.path });
  assert.equal(code, 3);
  assert.ok(bytes.equals(Buffer.concat([noise, Buffer.from("ready"), noise])));
});

Deno.test("a flood into a pipe passes unchanged, to the last", async () => {
  using folder = scratchFolder();
  const script = "seq 1000000 >lines; echo ready; for i in 1 2 3 4 5 6; do cat lines; done";
  const sums = await run(["sh", "-c", `${tapped("stdout:text:ready", script)} | cksum; { ${script}; } | cksum`], {
    cwd: folder.path,
  });
  assert.match(sums.stdout, /^(\d+ 41333382\n)\1$/);
});

Deno.test("two streams that go to one place keep their order", async () => {
  using folder = scratchFolder();
  const line = `exec ${tapped("both:text:1", "for i in $(seq 500); do echo o$i; echo e$i >&2; done")} 2>&1`;
  const { stdout } = await run(["sh", "-c", line], { cwd: folder.path });
  assert.equal(stdout, Array.from({ length: 500 }, (_, index) => `o${index + 1}\ne${index + 1}\n`).join(""));
});

Deno.test("a stream that no trigger reads has no pipe between", async () => {
  using folder = scratchFolder();
  await run(["sh", "-c", `exec ${tapped("stderr:text:x", "readlink /proc/self/fd/1; echo x >&2")} >log`], {
    cwd: folder.path,
  });
  assert.equal(folder.read("log"), `${folder.path}/log\n`);
});

Deno.test("a closed reader reaches the command as SIGPIPE", async () => {
  using folder = scratchFolder();
  const line = `{ ${tapped("stdout:text:y", "exec yes")}; echo "code $?" >&2; } | head -n 1`;
  const { stdout, stderr } = await run(["sh", "-c", line], { cwd: folder.path });
  assert.deepEqual({ stdout, stderr }, { stdout: "y\n", stderr: "code 141\n" });
});

Deno.test("a reader that never reads holds the command up, but not its signals", async () => {
  using folder = scratchFolder();
  const line = `mkfifo stuck; exec ${tapped("stdout:text:y", "echo up >&2; exec yes")} 3<>stuck >stuck`;
  await using aep = new Program(["sh", "-c", line], { cwd: folder.path });
  await aep.sees("up");
  const [command] = childrenOf(aep.pid);
  const read = (name: string) => Deno.readTextFileSync(`/proc/${command}/${name}`);
  await eventually("the command blocks", () => read("stat").includes("(yes) S"));
  assert.ok(Number(read("io").match(/wchar: (\d+)/)[1]) < 4 * 1024 * 1024);
  aep.kill();
  await eventually("the command ends", () => childrenOf(aep.pid).length === 0);
  assert.equal((await aep.stop()).code, 143);
});

Deno.test("a daemon that keeps the pipe does not keep aep", async () => {
  using folder = scratchFolder();
  const { code, stdout } = await run(["sh", "-c", `exec ${tapped("stdout:regex:\\d", "sleep 999 2>&- & echo $!")}`], {
    cwd: folder.path,
  });
  signalProcess(Number(stdout), "SIGKILL");
  assert.equal(code, 0);
});
