// When to try again, and how long to bear with a try. All times are in milliseconds.
import type { Cost } from "./probe.ts";

/** Readiness is to be noticed within this share of the time waited so far, kept between the two bounds. */
const NOTICE = { share: 0.05, min: 10, max: 1000 };
/** The rest of that time is left for the try itself. */
const PAUSE_SHARE = 0.6;
const SESSION_PAUSE = 100;
const FIRST_LOGIN_PAUSE = 250;
const STALL = { shareOfTimeout: 0.1, min: 250, max: 1000, maxForLogin: 60_000 };

export interface History {
  readonly waited: number;
  /** Of the latest try. */
  readonly cost: Cost;
  /** How many tries before it, in a row, cost a login. */
  readonly logins: number;
}

export function pauseAfterFailure({ waited, cost, logins }: History): number {
  const usual = clamp(waited * NOTICE.share, NOTICE.min, NOTICE.max) * PAUSE_SHARE;
  const gentle = cost === "login" ? FIRST_LOGIN_PAUSE * 2 ** logins : cost === "session" ? SESSION_PAUSE : 0;
  return clamp(gentle, usual, NOTICE.max * 0.9);
}

/** How long a try may be silent before it counts as stalled, and another starts beside it. */
export function stallTime(timeout: number): number {
  return clamp(timeout * STALL.shareOfTimeout, STALL.min, STALL.max);
}

/** Each stalled login is dropped in the end and may be held against us, so they come ever more rarely. */
export function pauseAfterStall({ cost, logins }: History): number {
  return cost === "login" ? Math.min(STALL.max * 2 ** logins, STALL.maxForLogin) : 0;
}

/**
 * How many stall times more a stalled try is kept, when `earlier` tries stalled before it. The first is kept to the end,
 * and the others for 1, 2, 1, 4, 1, 2, 1, 8 … So a server gets through however slow it is, with few tries open at once.
 */
export function stallsToKeep(earlier: number): number {
  return earlier === 0 ? Infinity : earlier & -earlier;
}

function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}
