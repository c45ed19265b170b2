import assert from "node:assert/strict";
import { AEP, eventually, Program, run, runAep, signalProcess, startAep } from "../support/aep.ts";
import { childrenOf, fixtureApp, needsOf, shellQuote, startIn } from "../support/inits.ts";
import { testWith } from "../support/needs.ts";
import { scratchFolder } from "../support/scratch.ts";

const QUOTED_AEP = shellQuote([AEP]);
const PID_1 = { pid1: true, terminal: false };
const TERMINAL = { pid1: false, terminal: true };

function stateOf(pid: number) {
  try {
    return Deno.readTextFileSync(`/proc/${pid}/stat`).match(/\) (.)/)[1];
  } catch {
    return "gone";
  }
}

Deno.test("a plain run prints nothing of aep's", async () => {
  const { code, stdout, stderr } = await runAep(["--", "sh", "-c", "echo out; echo err >&2"]);
  assert.deepEqual({ code, stdout, stderr }, { code: 0, stdout: "out\n", stderr: "err\n" });
});

Deno.test("restarts follow the options", async () => {
  const rows = [
    [["--command-restart", "2"], "exit 4", 3, 4],
    [["--command-restart", "1"], "exit 0", 2, 0],
    [["--command-restart", "2", "--command-norestart"], "exit 4", 1, 4],
    [["--success-exit-code", "4", "--success-exit-code", "5"], "exit 4", 1, 0],
    [["--success-exit-code", "143"], "kill $$", 1, 0],
  ];
  for (const [flags, ending, runs, expected] of rows) {
    const { code, stdout } = await runAep([
      ...flags,
      "--command-restart-delay",
      "1",
      "sh",
      "-c",
      `echo run; ${ending}`,
    ]);
    assert.deepEqual({ flags, code, stdout }, { flags, code: expected, stdout: "run\n".repeat(runs) });
  }
});

Deno.test("TERM in a restart delay ends aep with the last code", async () => {
  await using aep = startAep(["--command-restart", "-1", "--command-restart-delay", "1h", "sh", "-c", "exit 6"]);
  await aep.sees("starting it again in 1h0m");
  assert.equal((await aep.stop()).code, 6);
});

Deno.test("there is no restart after a stop signal", async () => {
  await using aep = startAep([
    "--command-restart=-1",
    "--command-restart-delay=0",
    "sh",
    "-c",
    "echo up; exec sleep 99",
  ]);
  await aep.sees("up");
  const { code, stdout } = await aep.stop("SIGINT");
  assert.deepEqual({ code, stdout }, { code: 130, stdout: "up\n" });
});

Deno.test("before the command, TERM gives 143 and other signals are dropped", async () => {
  await using aep = startAep(["--wait", "file:///no/such/file", "--timeout", "0", "echo", "ran"]);
  await aep.sees("/no/such/file");
  for (const signal of ["SIGHUP", "SIGUSR1", "SIGALRM"]) aep.kill(signal);
  const { code, stdout } = await aep.stop();
  assert.deepEqual({ code, stdout }, { code: 143, stdout: "" });
});

testWith(["root", "unshare"], "USR1 from the first instruction on opens no debugger", async () => {
  // Ignored until the exec, so that the flood can start before it.
  const flood = `(while kill -USR1 $$ 2>&-; do :; done) >&- 2>&- &`;
  const line = `trap '' USR1; ${flood} exec ${QUOTED_AEP} -- cat /proc/net/tcp /proc/net/tcp6`;
  const { code, stdout, stderr } = await run(["unshare", "--net", "sh", "-c", line]);
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  assert.equal(stdout.trim().split("\n").filter((row) => !row.includes("local_address")).length, 0);
});

testWith(["gcc"], "--signal-map rewrites and drops", async () => {
  const map = ["TERM:QUIT", "sighup:none", "10:RTMIN+2"].flatMap((each) => ["--signal-map", each]);
  await using aep = startAep([...map, fixtureApp(), "signals"]);
  await aep.sees("listening");
  for (const signal of ["SIGHUP", "SIGUSR1", "SIGTERM"]) aep.kill(signal);
  await aep.sees("got 3.");
  signalProcess(aep.pid, 64);
  assert.deepEqual((await aep.result()).stdout.match(/\d+/g).sort(), ["3", "36"]);
});

testWith(["gcc"], "--stop-delay holds only the stop signal, and --stop-timeout kills", async () => {
  await using held = startAep(["--stop-delay", "1h", fixtureApp(), "signals"]);
  await held.sees("listening");
  held.kill("SIGTERM");
  held.kill("SIGWINCH");
  await held.sees("got 28.");
  signalProcess(held.pid, 64);
  assert.equal((await held.result()).stdout, "listening\ngot 28.\n");

  await using deaf = startAep([
    "--stop-delay",
    "10ms",
    "--stop-timeout",
    "10ms",
    "sh",
    "-c",
    "trap '' TERM; echo up; exec sleep 99",
  ]);
  await deaf.sees("up");
  const { code, stderr } = await deaf.stop();
  assert.deepEqual({ code, stderr }, { code: 137, stderr: "aep: warning: killing the command: no exit within 10ms\n" });
});

testWith(["gcc"], "a signal reaches the command's children only with --signal-group", async () => {
  for (const [flags, copies] of [[[], 1], [["--signal-group"], 2]]) {
    await using aep = startAep([...flags, "sh", "-c", '"$0" signals & exec "$0" signals', fixtureApp()]);
    await aep.sees("listening", 2);
    const [command] = childrenOf(aep.pid);
    aep.kill("SIGUSR2");
    await aep.sees("got 12.", copies);
    signalProcess(-command, 64);
    assert.equal((await aep.result()).stdout.match(/got 12/g).length, copies);
  }
});

testWith(["gcc", "setsid"], "a signal to aep's process group reaches the command once", async () => {
  await using aep = new Program(["setsid", AEP, fixtureApp(), "signals"]);
  await aep.sees("listening");
  signalProcess(-aep.pid, 40);
  signalProcess(aep.pid, 64);
  assert.equal((await aep.result()).stdout, "listening\ngot 40.\n");
});

Deno.test("KILL to aep ends the command too", async () => {
  await using aep = startAep(["sh", "-c", "echo up; exec sleep 999"]);
  await aep.sees("up");
  // The streams close only when the command has gone.
  assert.equal((await aep.stop("SIGKILL")).signal, "SIGKILL");
});

testWith(needsOf(PID_1), "a leftover that ignores TERM does not keep PID 1", async () => {
  await using running = startIn(PID_1, `exec ${QUOTED_AEP} sh -c "trap '' TERM; sleep 999 & exit 3"`);
  assert.equal((await running.result()).code, 3);
});

for (const flags of [[], ["--signal-group"]]) {
  testWith(needsOf(TERMINAL), `Ctrl-Z and fg work from a shell ${flags}`, async () => {
    await using shell = startIn(TERMINAL, "exec bash --norc --noediting -i");
    await shell.type(`${shellQuote([AEP, ...flags])} sh -c 'echo $((6*7)); read -r line; echo "[$line]"; exit 8'\n`);
    await shell.sees("42");
    const [aep] = childrenOf(shell.initPid());
    const [command] = childrenOf(aep);
    await shell.type("\x1a");
    await shell.sees("Stopped");
    await shell.type("fg; exit $?\n");
    await eventually("the command goes on", () => stateOf(command) !== "T");
    await shell.type("back\n");
    await shell.sees("[back]");
    assert.equal((await shell.result()).code, 8);
  });
}

Deno.test("--exec keeps the pid", async () => {
  await using aep = startAep(["--exec", "sh", "-c", "echo $$; exec grep -E 'SigBlk|SigIgn' /proc/$$/status >&2"]);
  const direct = await run(["sh", "-c", "exec grep -E 'SigBlk|SigIgn' /proc/$$/status >&2"]);
  const { stdout, stderr } = await aep.result();
  assert.deepEqual({ stdout, stderr }, { stdout: `${aep.pid}\n`, stderr: direct.stderr });
});

Deno.test("a command that cannot start is explained", async () => {
  using folder = scratchFolder({ plain: "echo" });
  folder.write("crlf", "#!/bin/sh\r\necho\r\n", 0o755);
  folder.write("orphaned", "#!/no/python\n", 0o755);
  folder.write("foreign", "\x7fELF\0\0\0", 0o755);
  const rows = [
    ["./crlf", 127, "it has Windows line ends; save it with LF"],
    ["./orphaned", 127, 'its interpreter "/no/python" is not found'],
    ["./foreign", 126, "it is neither a program for this architecture nor a script with a #! line"],
    ["./plain", 126, "permission denied; make it executable with chmod +x"],
    ["/etc", 126, "it is a folder"],
    ["./none", 127, "no such file or directory"],
    ["echo hi", 127, "not found in PATH; give the program and each argument as words of their own"],
    ["/bin/echo hi", 127, "no such file or directory; give the program and each argument as words of their own"],
  ];
  for (const [command, expected, reason] of rows) {
    for (const flags of [[], ["--exec"]]) {
      const { code, stderr } = await runAep([...flags, command], { cwd: folder.path });
      assert.deepEqual({ code, stderr }, { code: expected, stderr: `aep: cannot run "${command}": ${reason}\n` });
    }
  }
});

Deno.test("PATH is searched as execvp does, and a script needs no #! line", async () => {
  using folder = scratchFolder({ "first/tool": "not executable", "second/tool/x": "a folder" });
  folder.write("third/tool", 'echo "third $1"', 0o755);
  const PATH = ["first", "second", "third"].map((name) => `${folder.path}/${name}`).join(":");
  assert.equal((await runAep(["tool", "word"], { env: { PATH } })).stdout, "third word\n");
});

testWith(["root", "unshare"], "--user sets ids, groups and HOME, for good", async () => {
  using folder = scratchFolder({
    passwd: "root:x:0:0::/root:/bin/sh\napp:x:1500:1600::/home/app:/bin/sh\n",
    // As PowerShell writes it, for an image that is made from scratch.
    group: Buffer.from("\ufeffapp:x:1600:\r\nlogs:x:1700:other,app\r\n", "utf16le"),
  });
  const mount = 'mount --bind passwd /etc/passwd; mount --bind group /etc/group; exec "$@"';
  const report = ["sh", "-c", "echo $HOME $(grep -E '^(Uid|Gid|Groups|CapPrm)' /proc/self/status) >/dev/stdout"];
  const rows = [
    ["app", "/home/app Uid: 1500 1500 1500 1500 Gid: 1600 1600 1600 1600 Groups: 1600 1700"],
    ["1500:logs", "/home/app Uid: 1500 1500 1500 1500 Gid: 1700 1700 1700 1700 Groups: 1700"],
    ["4242", "/ Uid: 4242 4242 4242 4242 Gid: 0 0 0 0 Groups: 0"],
  ];
  for (const [user, expected] of rows) {
    for (const flags of [[], ["--exec"], ["--command-restart=1", "--command-restart-delay=0"]]) {
      const argv = ["unshare", "--mount", "sh", "-ec", mount, "sh", AEP, "--user", user, ...flags, ...report];
      const { stdout } = await run(argv, { cwd: folder.path, env: { HOME: "/root" } });
      assert.equal(stdout, `${expected} CapPrm: 0000000000000000\n`.repeat(flags.length === 2 ? 2 : 1));
    }
  }
});

testWith(["root", "setpriv"], "when rights cannot be dropped, the command never runs", async () => {
  for (const lacking of ["-setuid", "-setgid"]) {
    for (const flags of [[], ["--exec"]]) {
      const { code, stdout, stderr } = await run([
        "setpriv",
        `--bounding-set=${lacking}`,
        AEP,
        ...flags,
        "--user=7:7",
        "id",
      ]);
      assert.deepEqual({ code, stdout }, { code: 1, stdout: "" });
      assert.match(stderr, /^aep: cannot become user 7:7: operation not permitted; .*\n$/);
    }
  }
});

testWith(["root", "setpriv"], "signals reach another user's command without the capability KILL", async () => {
  await using aep = new Program([
    "setpriv",
    "--bounding-set=-kill",
    AEP,
    "--user=7",
    "sh",
    "-c",
    "echo up; exec sleep 99",
  ]);
  await aep.sees("up");
  assert.equal((await aep.stop()).code, 143);
});

testWith(["strace"], "a run writes nothing to disk", async () => {
  const { stderr } = await run(["strace", "-fqq", "-e", "trace=%file", "-e", "status=successful", AEP, "true"]);
  assert.match(stderr, /execve\(".*true"/);
  assert.doesNotMatch(stderr, /O_CREAT|O_WRONLY|O_RDWR|mkdir|rename|symlink|unlink/);
});

Deno.test("a full standard error holds up neither KILL nor aep's exit", async () => {
  using folder = scratchFolder();
  const command = `sh -c 'trap "" TERM; echo up; exec yes >&2'`;
  const line = `mkfifo stuck; exec ${QUOTED_AEP} --stop-timeout 10ms ${command} 3<>stuck 2>stuck`;
  await using aep = new Program(["sh", "-c", line], { cwd: folder.path });
  await aep.sees("up");
  const [app] = childrenOf(aep.pid);
  await eventually("the pipe is full", () => Deno.readTextFileSync(`/proc/${app}/stat`).includes("(yes) S"));
  assert.equal((await aep.stop()).code, 137);
});

Deno.test("a message that finds standard error full comes once there is room", async () => {
  using folder = scratchFolder();
  const app = "if [ -e full ]; then touch again; exec cat; else head -c 65536 /dev/zero >&2; touch full; fi";
  const reader = "until [ -e again ]; do sleep 0.01; done; exec cat";
  const line = `${QUOTED_AEP} --command-restart 1 --command-restart-delay 0 sh -c '${app}' 2>&1 | (${reader})`;
  await using shell = new Program(["sh", "-c", line], { cwd: folder.path, stdin: "open" });
  await shell.sees("aep: the command exited with 0; starting it again in 0ms");
  await shell.child.stdin.close();
  assert.equal((await shell.result()).code, 0);
});

testWith(needsOf(TERMINAL), "Ctrl-C ends the restarts of a command that has the terminal to itself", async () => {
  const flags = "--signal-group --command-restart=-1 --command-restart-delay=0";
  await using running = startIn(TERMINAL, `exec ${QUOTED_AEP} ${flags} sh -c 'echo up; exec sleep 99'`);
  await running.sees("up");
  await running.type("\x03");
  const { code, stdout } = await running.result();
  assert.deepEqual({ code, stdout }, { code: 130, stdout: "up\n" });
});

testWith(needsOf(TERMINAL), "a command that stops itself gives the shell back", async () => {
  await using shell = startIn(TERMINAL, "exec bash --norc --noediting -i");
  await shell.type(`${QUOTED_AEP} sh -c 'kill -STOP $$; exit 8'\n`);
  await shell.sees("Stopped");
  await shell.type("fg; exit $?\n");
  assert.equal((await shell.result()).code, 8);
});

testWith(needsOf(TERMINAL), "on a terminal HUP ends a wait, but not under nohup", async () => {
  for (const [trap, code] of [["", 129], ["trap '' HUP;", 143]]) {
    await using running = startIn(TERMINAL, `${trap} exec ${QUOTED_AEP} --wait file:///no/such/file --timeout 0 true`);
    await running.sees("/no/such/file");
    running.signal("SIGHUP");
    if (trap) running.signal("SIGTERM");
    assert.equal((await running.result()).code, code);
  }
});

testWith([...needsOf(PID_1), "setpriv"], "another user's leftovers get TERM without the capability KILL", async () => {
  const leftover = "trap 'echo cleaned; exit' TERM; echo up; while :; do sleep 0.05; done";
  const command = shellQuote(["sh", "-c", 'sh -c "$0" & read -r _', leftover]);
  await using running = startIn(PID_1, `exec setpriv --bounding-set=-kill ${QUOTED_AEP} --user=7 ${command}`);
  await running.sees("up");
  await running.type("\n");
  assert.equal((await running.result()).stdout, "up\ncleaned\n");
});

testWith(["root", "unshare"], "--user for the user that aep already is needs no rights", async () => {
  assert.equal((await run(["unshare", "--map-root-user", AEP, "--user=root", "id", "-u"])).stdout, "0\n");
});
