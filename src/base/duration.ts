import { BadValue } from "./failure.ts";

const UNIT_MS: Readonly<Record<string, number>> = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  μs: 1e-3,
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
};
const TERM = /(\d+(?:\.\d*)?|\.\d+)(ns|us|µs|μs|ms|s|m|h)/gy;
/** Go's own bound: 2^63 nanoseconds. */
const MAX_MS = 9_223_372_036_854;

/** Reads Go's syntax, such as `1m30s`, as milliseconds. Of bare numbers only 0 is a duration. */
export function parseDuration(text: string): number {
  if (text.startsWith("-")) throw new BadValue("expected a duration that is not negative, such as 10s");
  const terms = text.replace(/^\+/, "");
  if (terms === "0") return 0;
  let total = 0;
  let length = 0;
  for (const [term, amount, unit] of terms.matchAll(TERM)) {
    total += Number(amount) * UNIT_MS[unit!]!;
    length += term.length;
  }
  if (length === 0 || length < terms.length) {
    throw new BadValue("expected a duration with its unit, such as 500ms, 10s or 1m30s");
  }
  if (total > MAX_MS) throw new BadValue("expected a duration of at most 290 years");
  return total;
}

/** For people: `12ms`, `1.5s`, `2m5s`, `3h10m`. */
export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)}ms`;
  if (ms < 59_950) return `${Math.round(ms / 100) / 10}s`;
  const seconds = Math.round(ms / 1000);
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes}m${seconds % 60}s` : `${Math.floor(minutes / 60)}h${minutes % 60}m`;
}
