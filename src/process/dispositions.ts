import { addressOf, syscall } from "./libc.ts";
import { Signal } from "./signal_numbers.ts";

export const SIGNAL_SET_BYTES = 8;
export const SIG_DFL = 0n;
export const SIG_IGN = 1n;
export const MaskChange = { block: 0, unblock: 1, set: 2 } as const;

/** The kernel's `struct sigaction`: handler, flags, restorer, mask. */
export function signalAction(handler: bigint): BigUint64Array {
  return BigUint64Array.of(handler, 0n, 0n, 0n);
}

/** Each signal's handler: `SIG_DFL`, `SIG_IGN` or an address. */
export function currentHandlers(): Map<number, bigint> {
  const action = signalAction(SIG_DFL);
  const address = addressOf(action);
  const handlers = new Map<number, bigint>();
  for (let signal = 1; signal <= Signal.RTMAX; signal++) {
    if (syscall("rt_sigaction", signal, 0, address, SIGNAL_SET_BYTES) === 0) handlers.set(signal, action[0]!);
  }
  return handlers;
}

/** Changes the calling thread's mask, and gives the old one. */
export function changeMask(how: number, signals: bigint): bigint {
  const old = new BigUint64Array(1);
  syscall("rt_sigprocmask", how, BigUint64Array.of(signals), old, SIGNAL_SET_BYTES);
  return old[0]!;
}
