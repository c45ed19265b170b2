interface RuntimeTimers {
  createSystemTimer(action: () => void, ms: number, keepsAlive: boolean): unknown;
  cancelTimer(timer: unknown): void;
}

// The timers beneath setTimeout, whose first use would load Deno's Node.js layer: a third of a start, and 1.5 MB.
const timers: RuntimeTimers = Reflect.get(Deno, Reflect.get(Deno, "internal")).core;

/** A timer set beyond this, about 25 days, would fire at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Calls `action` after `ms`, which may be `Infinity`. Returns the function that cancels it. */
export function after(ms: number, action: () => void): () => void {
  let timer: unknown;
  const arm = (left: number): void => {
    const next = left > MAX_TIMER_MS ? () => arm(left - MAX_TIMER_MS) : action;
    timer = timers.createSystemTimer(next, Math.min(left, MAX_TIMER_MS), true);
  };
  arm(Math.max(0, Math.ceil(ms)));
  return () => timers.cancelTimer(timer);
}

/** Resolves after `ms`, or rejects with the signal's reason. */
export async function delay(ms: number, signal?: AbortSignal): Promise<void> {
  let cancel = (): void => {};
  const elapsed = new Promise<void>((resolve) => cancel = after(ms, resolve));
  try {
    await (signal ? untilAborted(elapsed, signal) : elapsed);
  } finally {
    cancel();
  }
}

/** Settles as `work` does, or rejects with the signal's reason first. The work itself goes on. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
