import { Tails } from "../../files/tail/tails.ts";
import { TAILS } from "../../options/table/files.ts";
import { abortOnStop } from "../../process/signals.ts";
import type { StageContext } from "./context.ts";

export type { Tails };

export function prepareTails({ settings, manner }: StageContext): () => Promise<Tails> {
  // Where each file ends is noted now, so that what is written during the lock and the waits is not lost.
  const tails = new Tails({
    stdout: settings.get(TAILS.stdout),
    stderr: settings.get(TAILS.stderr),
    fromStart: manner === "jwilder",
    poll: settings.get(TAILS.poll),
    stopping: abortOnStop(),
  });
  return () => {
    tails.start();
    return Promise.resolve(tails);
  };
}
