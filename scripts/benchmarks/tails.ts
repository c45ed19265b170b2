// Passing on a log file, at one size and at ten times that, beside `cat`.
import { type BenchContext, medians, memoryOf, type Row } from "./harness.ts";

const USUAL_MB = 20;
const LINE = `203.0.113.7 - - "GET /index.html HTTP/1.1" 200 ${"x".repeat(52)}\n`;

interface Copy {
  readonly ms: number;
  readonly peakMb: number;
}

export async function measure({ aep, folder }: BenchContext): Promise<Row[]> {
  const [usual, large] = [writeLog(folder, USUAL_MB), writeLog(folder, 10 * USUAL_MB)];
  // The jwilder dialect starts at the top of a file, and with no command it stays, so that its memory can be read.
  const tail = (path: string): Promise<Copy> => copy([aep, "dockerize", "-stdout", path], path);
  const time = await medians(3, {
    usual: async () => (await tail(usual)).ms,
    large: async () => (await tail(large)).ms,
    cat: async () => (await copy(["sh", "-c", 'cat "$0"; exec sleep 600', large], large)).ms,
  });
  const rate = (ms: number): number => 10 * USUAL_MB / (ms / 1000);
  return [
    {
      figure: "Log tail into a pipe",
      value: rate(time.large),
      unit: "MB/s",
      baseline: { name: "cat", value: rate(time.cat) },
    },
    {
      figure: `Log tail of ${10 * USUAL_MB} MB, time`,
      value: time.large,
      unit: "ms",
      baseline: { name: `${USUAL_MB} MB`, value: time.usual },
      goal: { atMost: 10 },
    },
    {
      figure: `Log tail of ${10 * USUAL_MB} MB, peak memory`,
      value: (await tail(large)).peakMb,
      unit: "MB",
      baseline: { name: `${USUAL_MB} MB`, value: (await tail(usual)).peakMb },
      goal: { atMost: 1.5 },
    },
  ];
}

function writeLog(folder: string, megabytes: number): string {
  const path = `${folder}/${megabytes}.log`;
  const megabyte = new TextEncoder().encode(LINE.repeat(Math.round(2 ** 20 / LINE.length)));
  for (let written = 0; written < megabytes; written++) Deno.writeFileSync(path, megabyte, { append: true });
  return path;
}

/** From the start of a program until all of the log has come out of it. */
async function copy([program, ...args]: string[], log: string): Promise<Copy> {
  const start = performance.now();
  await using child = new Deno.Command(program!, { args, stdout: "piped" }).spawn();
  let left = Deno.statSync(log).size;
  for await (const chunk of child.stdout) {
    left -= chunk.length;
    if (left <= 0) return { ms: performance.now() - start, peakMb: memoryOf(child.pid, "VmHWM") };
  }
  throw new Error(`${program} ended ${left} bytes short`);
}
