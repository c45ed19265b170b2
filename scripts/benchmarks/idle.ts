// What aep costs while its command just runs.
import { delay } from "../../src/base/time.ts";
import { type BenchContext, privateMemory, type Row } from "./harness.ts";

/** The runtime's spare threads end after ten idle seconds. */
const SETTLING_MS = 12_000;
const WATCHING_MS = 10_000;

export async function measure({ aep, peers }: BenchContext): Promise<Row[]> {
  // `cat` ends with its input, whatever the program in front of it does with signals.
  const start = (program: string, ...args: string[]): Deno.ChildProcess =>
    new Deno.Command(program, { args: [...args, "cat"], stdin: "piped", stdout: "null", stderr: "null" }).spawn();
  await using ours = start(aep, "--");
  await using appAep = peers.appAep ? start(peers.appAep, "--command") : undefined;
  await using dockerize = peers.dockerize ? start(peers.dockerize) : undefined;
  await delay(SETTLING_MS);
  const before = contextSwitches(ours.pid);
  await delay(WATCHING_MS);
  const wakeUps = contextSwitches(ours.pid) - before;

  const memory = { figure: "Private memory, idle", value: privateMemory(ours.pid), unit: "MB" } as const;
  const rows: Row[] = [{ ...memory, goal: { atMost: 14 } }];
  for (const [name, peer] of [["App::aep", appAep], ["dockerize", dockerize]] as const) {
    if (peer) rows.push({ ...memory, baseline: { name, value: privateMemory(peer.pid) } });
  }
  await Promise.all([ours, appAep, dockerize].map((child) => child?.stdin.close()));
  return [...rows, { figure: "Wake-ups in 10 idle seconds", value: wakeUps, unit: "count", goal: { atMost: 0 } }];
}

/** Over all threads. */
function contextSwitches(pid: number): number {
  const statuses = [...Deno.readDirSync(`/proc/${pid}/task`)]
    .map(({ name }) => Deno.readTextFileSync(`/proc/${pid}/task/${name}/status`));
  return [...statuses.join("").matchAll(/ctxt_switches:\s*(\d+)/g)].reduce((sum, [, count]) => sum + Number(count), 0);
}
