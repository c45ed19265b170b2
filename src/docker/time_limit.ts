import { formatDuration } from "../base/duration.ts";
import { after } from "../base/time.ts";

/** Aborts with `stop`, or after `ms`. Declare it with `using`: `stop` outlives thousands of these. */
export class TimeLimit extends AbortController {
  readonly #release: () => void;

  constructor(ms: number, stop: AbortSignal) {
    super();
    stop.throwIfAborted();
    const follow = (): void => this.abort(stop.reason);
    stop.addEventListener("abort", follow);
    const cancel = after(ms, () => this.abort(new Error(`no answer within ${formatDuration(ms)}`)));
    this.#release = () => {
      cancel();
      stop.removeEventListener("abort", follow);
    };
  }

  [Symbol.dispose](): void {
    this.#release();
  }
}
