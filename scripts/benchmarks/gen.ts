// From a Docker event to the new file, against an engine that replays a fleet of web servers.
import { delay } from "../../src/base/time.ts";
import { recordedFleet, ReplayEngine } from "../../tests/support/replay_engine.ts";
import { type BenchContext, medians, privateMemory, type Row, wallTime } from "./harness.ts";

const EXAMPLE_TEMPLATE = `${import.meta.dirname}/../../examples/proxy/config/sites.tmpl`;
const SIZES = [{ containers: 200, rounds: 9 }, { containers: 2000, rounds: 2 }];
const MAX_CALLS = 4;
const PATIENCE_MS = 60_000;
/** Between events, so that each finds the program at rest. */
const REST_MS = 100;

export async function measure(context: BenchContext): Promise<Row[]> {
  const rows: Row[] = [];
  for (const { containers, rounds } of SIZES) rows.push(...await measureFleet(context, containers, rounds));
  return rows;
}

async function measureFleet(context: BenchContext, size: number, rounds: number): Promise<Row[]> {
  const { aep, folder, peers: { dockerGen }, genTemplate = EXAMPLE_TEMPLATE } = context;
  await using ours = await Watcher.start([aep, "gen"], { prefix: `${folder}/aep-${size}`, genTemplate, size });
  await using theirs = dockerGen
    ? await Watcher.start([dockerGen], { prefix: `${folder}/peer-${size}`, genTemplate, size })
    : undefined;
  const times = await medians(rounds, {
    aep: () => ours.timeEvent(),
    baseline: () => theirs?.timeEvent() ?? wallTime([aep, "gen", "-endpoint", ours.engine.endpoint, genTemplate]),
  });
  return [{
    figure: `Docker event to file, ${size} containers`,
    value: times.aep,
    unit: "ms",
    baseline: { name: theirs ? "docker-gen" : "aep gen, started anew", value: times.baseline },
    goal: theirs && { atMost: 0.5 },
  }, {
    figure: `Engine calls for an event, ${size} containers`,
    value: ours.calls,
    unit: "count",
    goal: { atMost: MAX_CALLS },
  }, {
    figure: `Private memory of aep gen, ${size} containers`,
    value: privateMemory(ours.child.pid),
    unit: "MB",
    baseline: theirs && { name: "docker-gen", value: privateMemory(theirs.child.pid) },
  }];
}

/** A program that watches an engine of its own. */
class Watcher {
  /** For the last event. */
  calls = 0;

  private constructor(readonly engine: ReplayEngine, readonly child: Deno.ChildProcess, readonly file: string) {}

  static async start(
    command: string[],
    setup: { prefix: string; genTemplate: string; size: number },
  ): Promise<Watcher> {
    const engine = new ReplayEngine(`${setup.prefix}.sock`, { ...recordedFleet(), containers: [] });
    for (let count = 0; count < setup.size; count++) engine.add();
    const file = `${setup.prefix}.conf`;
    const args = [...command.slice(1), "-endpoint", engine.endpoint, "-watch", setup.genTemplate, file];
    const child = new Deno.Command(command[0]!, { args, stdout: "null", stderr: "null" }).spawn();
    const watcher = new Watcher(engine, child, file);
    try {
      await until(() => engine.subscribers > 0 && watcher.#size() > 0, `${command[0]} wrote no file`);
    } catch (error) {
      await watcher[Symbol.asyncDispose]();
      throw error;
    }
    return watcher;
  }

  /** Starts a container, and waits for the file to grow. */
  async timeEvent(): Promise<number> {
    do {
      this.engine.calls = [];
      await delay(REST_MS);
    } while (this.engine.calls.length > 0);
    const before = this.#size();
    const container = this.engine.add();
    const start = performance.now();
    this.engine.announce("start", container);
    await until(() => this.#size() > before, "the file did not grow: the template must show each VIRTUAL_HOST");
    this.calls = this.engine.calls.length;
    return performance.now() - start;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    try {
      this.child.kill("SIGKILL");
    } catch {
      // It has already ended.
    }
    await this.child.status;
    await this.engine.stop();
  }

  #size(): number {
    try {
      return Deno.statSync(this.file).size;
    } catch {
      return 0;
    }
  }
}

async function until(isDone: () => boolean, complaint: string): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  while (!isDone()) {
    if (performance.now() > deadline) throw new Error(complaint);
    await delay(1);
  }
}
