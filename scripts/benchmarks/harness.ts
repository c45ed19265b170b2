/** What scripts/bench gives each benchmark. */
export interface BenchContext {
  /** The built file. */
  readonly aep: string;
  /** An empty program in the same kind of file: the floor under every start. */
  readonly empty: string;
  /** An empty folder, removed afterwards. */
  readonly folder: string;
  /** Paths of the real tools, where they were given. */
  readonly peers: { readonly appAep?: string; readonly dockerize?: string; readonly dockerGen?: string };
  /** A template for `aep gen` instead of the example's. */
  readonly genTemplate?: string;
}

export interface Row {
  readonly figure: string;
  readonly value: number;
  readonly unit: "ms" | "MB" | "MB/s" | "count";
  /** Measured in the same run, in the same unit. */
  readonly baseline?: { readonly name: string; readonly value: number };
  /** A bound on the ratio to the baseline, or on the value when there is none. */
  readonly goal?: { readonly atMost: number } | { readonly atLeast: number };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** The median of each measurement. They take turns, so that a busy moment hits all alike; the first round warms up. */
export async function medians<Name extends string>(
  rounds: number,
  measurements: Record<Name, () => number | Promise<number>>,
): Promise<Record<Name, number>> {
  const names = Object.keys(measurements) as Name[];
  const samples = new Map(names.map((name) => [name, [] as number[]]));
  for (let round = 0; round <= rounds; round++) {
    for (const name of names) samples.get(name)!.push(await measurements[name]());
  }
  return Object.fromEntries(names.map((name) => [name, median(samples.get(name)!.slice(1))])) as Record<Name, number>;
}

/** Milliseconds from the start of a program to its end. It must succeed. */
export async function wallTime(argv: readonly string[]): Promise<number> {
  const start = performance.now();
  const { code, stderr } = await new Deno.Command(argv[0]!, { args: argv.slice(1), stdout: "null" }).output();
  const elapsed = performance.now() - start;
  if (code !== 0) throw new Error(`${argv.join(" ")} exited ${code}: ${new TextDecoder().decode(stderr)}`);
  return elapsed;
}

/** In MB, from the kernel's status of a process: `VmHWM` is its peak. */
export function memoryOf(pid: number, field: "RssAnon" | "RssShmem" | "VmHWM"): number {
  const status = Deno.readTextFileSync(`/proc/${pid}/status`);
  return Number(new RegExp(`^${field}:\\s*(\\d+)`, "m").exec(status)![1]) / 1024;
}

/** In MB: what no other process shares, which includes the libraries that the launcher keeps in memory files. */
export function privateMemory(pid: number): number {
  return memoryOf(pid, "RssAnon") + memoryOf(pid, "RssShmem");
}

export function freePort(): number {
  using spare = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return spare.addr.port;
}
