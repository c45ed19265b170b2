// Checks what a server says of itself before it is shown.
import { isRecord, type Received, textOf } from "../messages.ts";
import type { IdStatus, Status } from "./model.ts";

export function readStatus(value: unknown): Status | undefined {
  const isSound = isRecord(value) && Array.isArray(value.ids) && value.ids.every(isIdStatus);
  return isSound ? value as unknown as Status : undefined;
}

/** As much of a status as App::aep's health check holds. */
export function readHealth({ order_progress: progress, cleared, waiting }: Received): Status | undefined {
  const [, done, steps] = /^(\d+)\/(\d+)$/.exec(typeof progress === "string" ? progress : "") ?? [];
  if (done === undefined || !Array.isArray(cleared) || !Array.isArray(waiting)) return undefined;
  return {
    done: Number(done) >= Number(steps),
    steps_done: Number(done),
    steps: Number(steps),
    elapsed_ms: null,
    ids: [...cleared.map((id) => bareStatus(id, "ready")), ...waiting.map((id) => bareStatus(id, "waiting"))],
    slowest: null,
  };
}

function isIdStatus(value: unknown): boolean {
  return isRecord(value) && typeof value.id === "string" && typeof value.state === "string" &&
    Array.isArray(value.waits_for) && isRecord(value.clients);
}

function bareStatus(id: unknown, state: "ready" | "waiting"): IdStatus {
  return {
    id: textOf(id),
    state,
    for_ms: null,
    step: null,
    needed: 1,
    clients: { waiting: 0, starting: 0, ready: 0 },
    waits_for: [],
    waits_for_place: false,
    nearest: null,
    arrived_ms: null,
    released_ms: null,
    ready_ms: null,
  };
}
