// What scripts/simulate runs.
import { print } from "../../../src/base/output.ts";
import { simulate } from "./world.ts";

const [flag, value] = Deno.args;
try {
  if (flag === "--seed" && /^\d+$/.test(value ?? "")) {
    simulate(Number(value), (line) => print(`${line}\n`));
  } else if (flag === undefined || flag === "--million") {
    const schedules = flag ? 1_000_000 : 10_000;
    for (let seed = 1; seed <= schedules; seed++) simulate(seed);
    print(`${schedules} schedules kept the promises\n`);
  } else {
    throw new Error("usage: scripts/simulate [--million | --seed N]");
  }
} catch (error) {
  print(`${error.message}\n`);
  Deno.exitCode = 1;
}
