/** A timer set beyond this, about 25 days, would fire at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Calls `action` after `ms`, which may be `Infinity`. Returns the function that cancels it. */
export function after(ms: number, action: () => void): () => void {
  let timer: ReturnType<typeof setTimeout>;
  const arm = (left: number): void => {
    timer = left > MAX_TIMER_MS ? setTimeout(() => arm(left - MAX_TIMER_MS), MAX_TIMER_MS) : setTimeout(action, left);
  };
  arm(Math.max(0, Math.ceil(ms)));
  return () => clearTimeout(timer);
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
