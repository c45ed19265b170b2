// What a user sees during a wait: a line for each change, or on a terminal one line that is kept up to date.
import { formatDuration } from "../base/duration.ts";
import { log } from "../base/log.ts";
import type { Target } from "./probe.ts";
import type { Outcome } from "./waiter.ts";

const REDRAW_MS = 1000;

export class Progress {
  readonly #reasons = new Map<Target, string>();
  readonly #startedAt = performance.now();
  readonly #redrawing: ReturnType<typeof setInterval> | undefined;

  constructor({ isLive }: { isLive: boolean }) {
    this.#redrawing = isLive ? setInterval(() => this.#redraw(), REDRAW_MS) : undefined;
  }

  waiting(target: Target, reason: string): void {
    this.#reasons.set(target, reason);
    if (this.#redrawing === undefined) log.info(`waiting for ${target.label}: ${reason}`);
    this.#redraw();
  }

  /** A target that was ready at once is not worth a line. */
  ended(target: Target, { reason, elapsed }: Outcome): void {
    const wasAwaited = this.#reasons.delete(target);
    if (reason === undefined) {
      log[wasAwaited ? "info" : "debug"](`${target.label} is ready after ${formatDuration(elapsed)}`);
    }
    this.#redraw();
  }

  [Symbol.dispose](): void {
    clearInterval(this.#redrawing);
    this.#reasons.clear();
    this.#redraw();
  }

  #redraw(): void {
    if (this.#redrawing === undefined) return;
    const targets = Array.from(this.#reasons, ([{ label }, reason]) => `${label}: ${reason}`).join("; ");
    const seconds = Math.floor((performance.now() - this.#startedAt) / 1000);
    log.live(targets && `waiting (${formatDuration(seconds * 1000).replace(/^0ms/, "0s")}) for ${targets}`);
  }
}
