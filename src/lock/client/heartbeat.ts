import { Alarm, type Clock } from "../clock.ts";
import { HELLO_MS, PING_MS, SILENCE_MS } from "../limits.ts";

/** Notices a server that never greets, or that stops answering pings. */
export class Heartbeat {
  readonly #pulse: Alarm;
  readonly #silence: Alarm;
  readonly #ping: () => void;
  readonly #onSilence: () => void;

  constructor(clock: Clock, ping: () => void, onSilence: () => void) {
    this.#pulse = new Alarm(clock);
    this.#silence = new Alarm(clock);
    this.#ping = ping;
    this.#onSilence = onSilence;
    this.#silence.set(HELLO_MS, onSilence);
  }

  /** An App::aep server knows no pings, and may be silent for as long as it likes. */
  greeted(answersPings: boolean): void {
    if (answersPings) this.#beat();
    else this.stop();
  }

  heard(): void {
    if (this.#silence.isSet) this.#silence.set(SILENCE_MS, this.#onSilence);
  }

  stop(): void {
    this.#pulse.clear();
    this.#silence.clear();
  }

  #beat(): void {
    this.#pulse.set(PING_MS, () => {
      this.#ping();
      this.#beat();
    });
  }
}
