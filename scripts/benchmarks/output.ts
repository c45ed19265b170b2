// An app's output on its way through aep, once a text trigger has seen what it was waiting for.
import { type BenchContext, freePort, medians, type Row } from "./harness.ts";

const MEGABYTES = 2000;
const ROUNDS = 5;
const APP = `echo ready; exec dd if=/dev/zero bs=64k count=${MEGABYTES * 16} status=none`;
/** Says how long it took from the first line to the end, which leaves the start out. */
const READER = "read -r _; start=$(date +%s%N); cat >/dev/null; echo $(($(date +%s%N) - start))";

export async function measure({ aep, folder }: BenchContext): Promise<Row[]> {
  const port = freePort();
  const lock = [
    `--quiet --socketpath=${folder}/lock.sock --lock-trigger=stdout:text:ready`,
    `--lock-server --lock-server-host=127.0.0.1 --lock-server-port=${port} --lock-server-order=app`,
    `--lock-client --lock-client-host=127.0.0.1 --lock-client-port=${port} --lock-id=app`,
  ].flatMap((line) => line.split(" "));
  const rates = await medians(ROUNDS, {
    aep: () => throughput([aep, ...lock, "--", "sh", "-c", APP]),
    cat: () => throughput(["sh", "-c", `(${APP}) | cat`]),
  });
  return [{
    figure: "Output through a text trigger that has fired",
    value: rates.aep,
    unit: "MB/s",
    baseline: { name: "cat", value: rates.cat },
    goal: { atLeast: 0.7 },
  }];
}

async function throughput(writer: readonly string[]): Promise<number> {
  const args = ["-o", "pipefail", "-c", `"$@" | { ${READER}; }`, "bash", ...writer];
  const { success, stdout } = await new Deno.Command("bash", { args, stderr: "inherit" }).output();
  if (!success) throw new Error(`${writer[0]} failed to pass the output on`);
  return MEGABYTES / (Number(new TextDecoder().decode(stdout)) / 1e9);
}
