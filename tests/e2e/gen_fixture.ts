// A folder, a replayed engine and ways to run `aep gen` between them.
import { existsSync } from "node:fs";
import { AEP, eventually, Program, type StartOptions } from "../support/aep.ts";
import { ReplayEngine } from "../support/replay_engine.ts";
import { scratchFolder } from "../support/scratch.ts";

export const NAMES = "{{ range . }}{{ .Name }} {{ end }}";
/** What `NAMES` gives for the recorded fleet. */
export const RUNNING = "sidecar portal batch exporter syslog dns web-2 web-1 api db legacy ";
export const WATCHING = "Watching docker events";

/** The folder holds `files`, and `NAMES` as t.tmpl. Declare it with `await using`. */
export function genFixture(files: Record<string, string | Uint8Array> = {}) {
  const cleanup = new AsyncDisposableStack();
  const folder = cleanup.use(scratchFolder({ "t.tmpl": NAMES, ...files }));
  const engine = cleanup.use(new ReplayEngine(`${folder.path}/engine.sock`));
  const read = (name: string) => existsSync(`${folder.path}/${name}`) ? folder.read(name) : undefined;
  /** `launcher` stands in for `aep gen`. */
  const start = (args: string[], { launcher = [AEP, "gen"], env }: StartOptions & { launcher?: string[] } = {}) =>
    cleanup.use(
      new Program([...launcher, ...args], { cwd: folder.path, env: { DOCKER_HOST: engine.endpoint, ...env } }),
    );
  return {
    folder,
    engine,
    read,
    start,
    run: (...args: Parameters<typeof start>) => start(...args).result(),
    /** Resolves once the first files are written. */
    async watch(...args: Parameters<typeof start>) {
      const aep = start(...args);
      await aep.sees(WATCHING);
      return aep;
    },
    holds: (name: string, text: string) => eventually(`${name} holds "${text}"`, () => read(name) === text),
    /** Adds app-1, app-2 and so on, with an event. */
    startContainer: () => engine.announce("start", engine.add()),
    /** The calls that change something, without their version. */
    posts: () =>
      engine.calls.filter((call) => call.startsWith("POST")).map((call) => call.replace(/^.*?containers\//, "")),
    [Symbol.asyncDispose]: () => cleanup.disposeAsync(),
  };
}

/** Standard error as lines, without their timestamps. */
export function logOf({ stderr }: { stderr: string }) {
  return stderr.split("\n").slice(0, -1).map((line) => line.replace(/^\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d /, ""));
}
