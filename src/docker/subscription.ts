// Keeps a subscription to the engine's events alive.
import { Failure, reasonOf } from "../base/failure.ts";
import { after, delay } from "../base/time.ts";
import { retryPause } from "./agenda.ts";
import type { Filters } from "./api.ts";
import type { Engine } from "./engine.ts";
import { type Change, changeOf, readEvents, subscriptionFor } from "./events.ts";
import { TimeLimit } from "./time_limit.ts";

/** Some proxies hold the answer's head back until the first event. */
const HEAD_PATIENCE_MS = 1000;
const IDLE_PING_MS = 10_000;
/** A connection that lasted this long was a good one, after which the pauses start short again. */
const STEADY_MS = 2000;

export interface Listener {
  /** No event is missed from now on, but earlier ones were. */
  onSubscribed(): void;
  onChange(change: Change): void;
  onLost(failure: Failure): void;
}

/** Ends only by rejecting with the reason of `stop`. */
export async function followEvents(
  engine: Engine,
  extra: Filters,
  listener: Listener,
  stop: AbortSignal,
): Promise<never> {
  for (let failures = 0;; failures++) {
    const start = performance.now();
    const error = await follow(engine, extra, listener, stop).catch((error) => error);
    stop.throwIfAborted();
    engine.forgetVersion();
    listener.onLost(error instanceof Failure ? error : new Failure(`lost the engine's events: ${reasonOf(error)}`));
    if (performance.now() - start > STEADY_MS) failures = 0;
    await delay(retryPause(failures), stop);
  }
}

async function follow(engine: Engine, extra: Filters, listener: Listener, stop: AbortSignal): Promise<never> {
  using connection = new TimeLimit(Infinity, stop);
  let isAnnounced = false;
  const announce = (): void => {
    if (!isAnnounced) listener.onSubscribed();
    isAnnounced = true;
  };
  let cancelPing = (): void => {};
  const pingWhenIdle = (): void => {
    cancelPing();
    if (connection.signal.aborted) return;
    cancelPing = after(IDLE_PING_MS, () => engine.ping().then(pingWhenIdle, (error) => connection.abort(error)));
  };

  await engine.version();
  const cancelPatience = after(HEAD_PATIENCE_MS, announce);
  try {
    pingWhenIdle();
    const chunks = await engine.events(subscriptionFor(extra), connection.signal);
    announce();
    for await (const event of readEvents(chunks)) {
      const change = changeOf(event, extra);
      if (change) listener.onChange(change);
      pingWhenIdle();
    }
    throw new Error("it closed the connection");
  } finally {
    cancelPatience();
    cancelPing();
    connection.abort();
  }
}
