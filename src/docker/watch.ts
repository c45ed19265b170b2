// Keeps files current: turns events, ticks and HUP into renders, and survives what goes wrong.
import { Failure } from "../base/failure.ts";
import { log } from "../base/log.ts";
import { after, untilAborted } from "../base/time.ts";
import { Agenda, Need, retryPause } from "./agenda.ts";
import type { Change } from "./events.ts";
import type { Fleet, View } from "./fleet.ts";
import { logFailure } from "./log_failure.ts";
import type { Plan } from "./plan.ts";
import type { Listener } from "./subscription.ts";

/** Templates take turns in their order, but one whose notification takes longer than this holds up only itself. */
const NOTIFY_PATIENCE_MS = 1000;

export interface Job {
  readonly plan: Plan;
  /** Renders and writes. True if the output changed. */
  update(view: View): Promise<boolean>;
  notify(): Promise<void>;
}

interface Slot {
  readonly job: Job;
  readonly agenda: Agenda;
  isNotifying: boolean;
  /** What its file was last rendered from, unless that failed. */
  shown?: View;
}

export class Watch implements Listener {
  readonly #fleet: Fleet;
  readonly #slots: readonly Slot[];
  readonly #stop: AbortSignal;
  #alarm = Promise.withResolvers<void>();
  #hasStarted = false;
  #isSubscribed = false;
  #failures = 0;
  /** While the engine is away, each cause is logged once. */
  readonly #complaints = new Set<string>();

  constructor(fleet: Fleet, jobs: readonly Job[], stop: AbortSignal) {
    this.#fleet = fleet;
    this.#slots = jobs.map((job) => ({ job, agenda: new Agenda(job.plan, performance.now()), isNotifying: false }));
    this.#stop = stop;
  }

  /** Reads everything anew and renders every template. */
  renderAll(): void {
    this.#hasStarted = true;
    this.#fleet.forget();
    for (const { agenda } of this.#slots) agenda.demand(0, Need.render);
    this.#alarm.resolve();
  }

  onSubscribed(): void {
    // Scripts wait for docker-gen's line, in these words.
    log.info("Watching docker events");
    this.#isSubscribed = true;
    this.#complaints.clear();
    this.renderAll();
  }

  onChange({ action, container, forcesRender }: Change): void {
    log.debug(`event ${action}${container ? ` for container ${container.slice(0, 12)}` : ""}`);
    this.#fleet.noteChange(container);
    for (const { job, agenda } of this.#slots) {
      if (job.plan.watches) agenda.noteEvent(performance.now(), forcesRender ? Need.render : Need.compare);
    }
    this.#alarm.resolve();
  }

  onLost(failure: Failure): void {
    this.#isSubscribed = false;
    this.#complain(failure);
    // An engine that refuses to send events may still list its containers.
    if (!this.#hasStarted) this.renderAll();
  }

  /** Ends only by rejecting, normally with the reason of `stop`. */
  async run(): Promise<never> {
    for (;;) {
      const now = performance.now();
      const idle = this.#slots.filter(({ isNotifying }) => !isNotifying);
      const due = idle.filter(({ agenda }) => agenda.dueAt <= now);
      if (due.length > 0) await this.#serve(due, now);
      else {
        this.#alarm = Promise.withResolvers();
        await this.#waitFor(this.#alarm.promise, Math.min(...idle.map(({ agenda }) => agenda.dueAt)) - now);
      }
    }
  }

  async #serve(due: readonly Slot[], now: number): Promise<void> {
    const needs = due.map(({ agenda }) => agenda.take(now));
    if (!this.#isSubscribed) this.#fleet.forget();
    else if (needs.includes(Need.notify)) this.#fleet.noteChange();
    let views: View[];
    try {
      views = await this.#fleet.view(due.map(({ job }) => job.plan.filters));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.#complain(error);
      const retryAt = performance.now() + retryPause(this.#failures++);
      return due.forEach(({ agenda }, index) => agenda.demand(retryAt, needs[index]!));
    }
    if (this.#failures > 0) this.#complaints.clear();
    this.#failures = 0;
    for (const [index, slot] of due.entries()) await logFailure(this.#update(slot, views[index]!, needs[index]!));
  }

  async #update(slot: Slot, view: View, need: Need): Promise<void> {
    if (need === Need.compare && slot.shown && isSameView(slot.shown, view)) return;
    slot.shown = undefined;
    const hasChanged = await slot.job.update(view);
    slot.shown = view;
    if (!hasChanged && need !== Need.notify) return;
    slot.isNotifying = true;
    const notified = slot.job.notify().finally(() => {
      slot.isNotifying = false;
      this.#alarm.resolve();
    });
    await this.#waitFor(notified, NOTIFY_PATIENCE_MS);
  }

  async #waitFor(work: Promise<void>, atMostMs: number): Promise<void> {
    const elapsed = Promise.withResolvers<void>();
    const cancel = after(atMostMs, elapsed.resolve);
    await untilAborted(Promise.race([work, elapsed.promise]), this.#stop).finally(cancel);
  }

  #complain({ message }: Failure): void {
    if (!this.#complaints.has(message)) log.error(`${message}; trying again`);
    this.#complaints.add(message);
  }
}

function isSameView(left: View, right: View): boolean {
  return left.own === right.own && left.containers.length === right.containers.length &&
    left.containers.every((container, index) => container === right.containers[index]);
}
