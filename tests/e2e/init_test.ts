// One table of what an init must do, run as PID 1 and not, with a terminal and without.
// Debian's tini runs the rows that it also claims, which shows that they test something.
import assert from "node:assert/strict";
import { eventually, signalProcess } from "../support/aep.ts";
import { childrenOf, fixtureApp, INITS, needsOf, type Place, PLACES, shellQuote, startIn } from "../support/inits.ts";
import { testWith } from "../support/needs.ts";

interface Row {
  name: string;
  only?: Partial<Place>;
  /** The inits that do not claim this. */
  except?: (keyof typeof INITS)[];
  check(harness: ReturnType<typeof harnessFor>): Promise<void>;
}

function harnessFor(init: string[], place: Place) {
  const start = (...command: string[]) => startIn(place, `exec ${shellQuote([...init, "--", ...command])}`);
  return {
    app: fixtureApp(),
    start,
    async codeOf(...command: string[]) {
      await using running = start(...command);
      return (await running.result()).code;
    },
    /** Asserts that the app reports the same with the init in front as without. */
    async assertUnchanged(kind: RegExp, line: (app: string) => string) {
      const [direct, behind] = await Promise.all([[], [...init, "--"]].map(async (front) => {
        await using running = startIn(place, line(shellQuote([...front, fixtureApp(), "state"])));
        return (await running.result()).stdout.split("\n").filter((line) => kind.test(line));
      }));
      assert.notEqual(direct.length, 0);
      assert.deepEqual(behind, direct);
    },
  };
}

const CATCHABLE = Array.from({ length: 63 }, (_, index) => index + 1).filter((each) => ![9, 19, 32, 33].includes(each));
const NOT_PASSED_BY_TINI = [4, 5, 6, 7, 8, 11, 17, 21, 22, 31];

function passesSignals(signals: number[]): Row["check"] {
  return async ({ start, app }) => {
    await using running = start(app, "signals");
    await running.sees("listening");
    for (const round of [1, 2]) {
      for (const signal of signals) {
        running.signal(signal);
        await running.sees(`got ${signal}.`, round);
      }
    }
    running.signal(64);
    const { code, stdout } = await running.result();
    assert.equal(stdout, `listening\n${signals.map((signal) => `got ${signal}.\n`).join("").repeat(2)}`);
    assert.equal(code, 42);
  };
}

const ROWS: Row[] = [
  {
    name: "gives the command's code, or 128 + its signal",
    async check({ codeOf }) {
      assert.equal(await codeOf("sh", "-c", "exit 37"), 37);
      assert.equal(await codeOf("sh", "-c", "kill -USR2 $$"), 140);
    },
  },
  {
    name: "gives 127 for a missing command and 126 for one that cannot run",
    async check({ codeOf }) {
      assert.equal(await codeOf("no-such-command"), 127);
      assert.equal(await codeOf("/etc/passwd"), 126);
    },
  },
  {
    name: "keeps arguments and variables",
    check: ({ assertUnchanged }) =>
      assertUnchanged(/^(arg|env)/, (app) => `exec env B=1 A= 'a b=é' ${app} '' -- -x '$y' é`),
  },
  {
    name: "keeps bytes that are not UTF-8",
    except: ["deno run"],
    check: ({ assertUnchanged }) =>
      assertUnchanged(
        /^(arg|env)/,
        (app) => `odd=$(printf 'a\\377\\355\\240\\200\\303'); exec env "$odd=$odd" ${app} "$odd"`,
      ),
  },
  {
    name: "passes on variables that are meant for a runtime, and ignores them",
    except: ["deno run", "tini"],
    check: ({ assertUnchanged }) =>
      assertUnchanged(/./, (app) => {
        const deno = "DENO_V8_FLAGS=--help DENO_DIR=/x DENO_CERT=/none DENO_LOG=debug";
        return `exec env ${deno} NODE_OPTIONS='--require /none' NODE_CHANNEL_FD=3 LD_DEBUG=all LD_PRELOAD=/none ${app}`;
      }),
  },
  {
    name: "keeps inherited descriptors and adds none",
    check: ({ assertUnchanged }) => assertUnchanged(/^fd/, (app) => `exec ${app} 3</etc/passwd 7>>/dev/null`),
  },
  {
    name: "leaves a closed standard input closed",
    except: ["deno run", "tini"],
    check: ({ assertUnchanged }) => assertUnchanged(/^fd/, (app) => `exec ${app} <&-`),
  },
  {
    name: "keeps the limits",
    except: ["deno run"],
    check: ({ assertUnchanged }) => assertUnchanged(/^limit/, (app) => `ulimit -Sn 100; ulimit -Ss 4000; exec ${app}`),
  },
  {
    name: "keeps the umask, the signal mask and the dispositions",
    async check({ assertUnchanged }) {
      await assertUnchanged(/^mask/, (app) => `exec env --default-signal ${app}`);
      const signals = "--default-signal --ignore-signal=HUP,INT --block-signal=USR2,RTMIN";
      await assertUnchanged(/^mask/, (app) => `umask 027; exec env ${signals} ${app}`);
    },
  },
  {
    name: "keeps ignored the signals that an init or a runtime handles",
    except: ["deno run", "tini"],
    check: ({ assertUnchanged }) =>
      assertUnchanged(/^(mask|reserved)/, (app) => `exec env --ignore-signal=CHLD,USR1,PIPE,SEGV ${app}`),
  },
  {
    name: "passes standard input on",
    async check({ start }) {
      await using running = start("sh", "-c", 'echo up; read -r line; echo "[$line]"');
      await running.sees("up");
      await running.type("two words\n");
      assert.equal((await running.result()).stdout, "up\n[two words]\n");
    },
  },
  {
    name: "passes the usual signals on, repeatedly",
    check: passesSignals(CATCHABLE.filter((each) => !NOT_PASSED_BY_TINI.includes(each))),
  },
  { name: "passes all other signals on", except: ["tini"], check: passesSignals(NOT_PASSED_BY_TINI) },
  {
    name: "adopts and reaps orphans, and keeps the command's code",
    check: async ({ codeOf, app }) => assert.equal(await codeOf(app, "orphans", "200"), 7),
  },
  {
    name: "waits for the command after TERM",
    async check({ start }) {
      await using running = start(
        "sh",
        "-c",
        "trap 'echo closing; read -r _; exit 9' TERM; echo up; sleep 99 >&- 2>&- & wait",
      );
      await running.sees("up");
      const [sleeper] = await eventually("sleep starts", () => {
        const children = childrenOf(childrenOf(running.initPid())[0]);
        return children.length > 0 && children;
      });
      running.signal("SIGTERM");
      await running.sees("closing");
      signalProcess(sleeper, "SIGKILL");
      await running.type("\n");
      assert.equal((await running.result()).code, 9);
    },
  },
  {
    name: "lets what the command left behind clean up",
    only: { pid1: true },
    except: ["tini"],
    async check({ start }) {
      const leftover = "trap 'sleep 0.1; echo cleaned; exit' TERM; echo up; while :; do sleep 9 & wait; done";
      await using running = start("sh", "-c", `sh -c "${leftover}" & read -r _; exit 3`);
      await running.sees("up");
      await running.type("\n");
      const { code, stdout } = await running.result();
      assert.deepEqual({ code, stdout }, { code: 3, stdout: "up\ncleaned\n" });
    },
  },
  {
    name: "delivers Ctrl-C and a new window size once",
    only: { terminal: true },
    async check({ start, app }) {
      await using running = start(app, "signals");
      await running.sees("listening");
      await running.type("\x03");
      await running.sees("got 2.");
      await new Deno.Command("stty", { args: ["-F", `/proc/${running.initPid()}/fd/0`, "rows", "33"] }).output();
      await running.sees("got 28.");
      // The init passes signals on in order, so a second copy of either would come before this one.
      running.signal(64);
      assert.equal((await running.result()).stdout, "listening\ngot 2.\ngot 28.\n");
    },
  },
  {
    name: "gives an interactive shell job control",
    only: { terminal: true },
    async check({ start }) {
      await using running = start("bash", "--norc", "--noediting", "-i");
      await running.type("sh -c 'echo in$((1))side; exec cat'\n");
      await running.sees("in1side");
      await running.type("\x1a");
      await running.sees("Stopped");
      await running.type("kill -9 %1; wait; exit 5\nexit 5\n");
      const { code, stdout } = await running.result();
      assert.doesNotMatch(stdout, /no job control|cannot set/);
      assert.equal(code, 5);
    },
  },
];

for (const [initName, init] of Object.entries(INITS)) {
  for (const place of PLACES) {
    const where = `${place.pid1 ? "as" : "not as"} PID 1, ${place.terminal ? "with a" : "no"} terminal`;
    for (const { name, only, except, check } of ROWS) {
      const isElsewhere = Object.entries(only ?? {}).some(([key, value]) => place[key] !== value);
      if (isElsewhere || except?.includes(initName)) continue;
      const needs = [...needsOf(place), ...(initName === "tini" ? ["tini"] : [])];
      testWith(needs, `${initName} ${name} (${where})`, () => check(harnessFor(init, place)));
    }
  }
}
