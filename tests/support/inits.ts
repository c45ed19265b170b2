// Starts a command behind an init, in each of the places where an init finds itself.
import { AEP, Program, ROOT, signalProcess } from "./aep.ts";
import { scratchFolder } from "./scratch.ts";

export interface Place {
  pid1: boolean;
  terminal: boolean;
}

export const PLACES: Place[] = [false, true].flatMap((pid1) => [false, true].map((terminal) => ({ pid1, terminal })));

export const INITS = {
  aep: [AEP],
  "deno run": [Deno.execPath(), "run", "--quiet", "--allow-all", `${ROOT}/main.ts`],
  tini: ["tini", "-s"],
};

/** Deno needs to find its cache. */
const DENO_VARIABLES = Object.fromEntries(
  ["HOME", "DENO_DIR"].map((name) => [name, Deno.env.get(name)]).filter(([, value]) => value),
);

const fixtures = scratchFolder();
addEventListener("unload", fixtures[Symbol.dispose]);
let app: string | undefined;

/** The path of tests/fixtures/app.c, compiled. It is static, so that LD_* variables cannot disturb it. */
export function fixtureApp() {
  if (app) return app;
  const args = ["-static", "-O1", "-o", `${fixtures.path}/app`, `${ROOT}/tests/fixtures/app.c`];
  const { success, stderr } = new Deno.Command("gcc", { args }).outputSync();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
  return app = `${fixtures.path}/app`;
}

export function shellQuote(words: string[]) {
  return words.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(" ");
}

export function childrenOf(pid: number) {
  return Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`).split(" ").filter(Boolean).map(Number);
}

export function needsOf({ pid1, terminal }: Place) {
  return ["gcc", ...(pid1 ? ["root", "unshare", "setsid"] : []), ...(terminal ? ["script"] : [])];
}

/** Runs a shell line, which must end by exec'ing the init. Standard input stays open, and is the terminal's keyboard. */
export function startIn({ pid1, terminal }: Place, line: string) {
  let argv = ["sh", "-c", line];
  // As in a container, PID 1 leads the session.
  if (pid1) {
    argv = [
      "unshare",
      "--pid",
      "--fork",
      "--mount-proc",
      "--kill-child",
      "setsid",
      ...(terminal ? ["--ctty"] : []),
      ...argv,
    ];
  }
  if (terminal) argv = ["script", "-qec", `stty -echo -onlcr; exec ${shellQuote(argv)}`, "/dev/null"];
  const program = new Program(argv, { stdin: "open", env: { ...DENO_VARIABLES, SHELL: "/bin/sh" } });
  const keyboard = program.child.stdin.getWriter();

  function initPid() {
    let pid = program.pid;
    for (const hasWrapper of [terminal, pid1]) if (hasWrapper) pid = childrenOf(pid)[0];
    return pid;
  }

  return {
    program,
    initPid,
    sees: program.sees.bind(program),
    result: program.result.bind(program),
    signal: (signal: Deno.Signal | number) => signalProcess(initPid(), signal),
    type: (text: string) => keyboard.write(new TextEncoder().encode(text)),
    async [Symbol.asyncDispose]() {
      if (!program.ended) program.kill("SIGKILL");
      await keyboard.close().catch(() => {});
      await program.result();
    },
  };
}
