import { after } from "../base/time.ts";
import { childrenChanged, whenNoChildren } from "./children.ts";
import { syscall } from "./libc.ts";
import { Signal } from "./signal_numbers.ts";

const GRACE_MS = 5000;
const EVERY_PROCESS = -1;

/** When PID 1 exits, the kernel kills all others at once. This first lets them clean up. */
export async function endLeftovers(): Promise<void> {
  if (Deno.pid !== 1 || !childrenChanged()) return;
  syscall("kill", EVERY_PROCESS, Signal.TERM);
  syscall("kill", EVERY_PROCESS, Signal.CONT);
  const { promise: over, resolve } = Promise.withResolvers<void>();
  whenNoChildren(resolve);
  const cancel = after(GRACE_MS, resolve);
  await over;
  cancel();
}
