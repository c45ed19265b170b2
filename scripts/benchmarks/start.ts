// What every container start pays.
import { type BenchContext, medians, type Row, wallTime } from "./harness.ts";

const ROUNDS = 100;
const PEER_ROUNDS = 15;
const FIGURE = "Start of `aep -- true`";

export async function measure({ aep, empty, peers }: BenchContext): Promise<Row[]> {
  async function beside(name: string, argv: string[], rounds: number): Promise<Row> {
    const times = await medians(rounds, { ours: () => wallTime([aep, "--", "true"]), other: () => wallTime(argv) });
    return { figure: FIGURE, value: times.ours, unit: "ms", baseline: { name, value: times.other } };
  }
  const megabytes = (path: string): number => Deno.statSync(path).size / 2 ** 20;
  return [
    { ...await beside("an empty program", [empty], ROUNDS), goal: { atMost: 1.3 } },
    ...(peers.appAep ? [await beside("App::aep", [peers.appAep, "--command", "true"], PEER_ROUNDS)] : []),
    ...(peers.dockerize ? [await beside("dockerize", [peers.dockerize, "true"], PEER_ROUNDS)] : []),
    {
      figure: "Size of the file",
      value: megabytes(aep),
      unit: "MB",
      baseline: { name: "an empty program", value: megabytes(empty) },
    },
  ];
}
