// Go's `time.Duration`: 64 bits of nanoseconds.
import type { ByteString } from "../values/byte_string.ts";
import { method } from "../values/function.ts";
import { defineMethods } from "../values/types.ts";
import { Float, int64, Integer, integerType } from "../values/value.ts";
import { SECOND } from "./time.ts";

export const MICROSECOND = 1000n;
export const MILLISECOND = 1000n * MICROSECOND;
export const MINUTE = 60n * SECOND;
export const HOUR = 60n * MINUTE;

const LONGEST = 2n ** 63n - 1n;
const MICRO_SIGN = "\xc2\xb5";
const GREEK_MU = "\xce\xbc";
const UNITS: ReadonlyMap<ByteString, bigint> = new Map([
  ["ns", 1n],
  ["us", MICROSECOND],
  [`${MICRO_SIGN}s`, MICROSECOND],
  [`${GREEK_MU}s`, MICROSECOND],
  ["ms", MILLISECOND],
  ["s", SECOND],
  ["m", MINUTE],
  ["h", HOUR],
]);
const TERM = /(?=\.?\d)(\d*)(?:\.(\d*))?([^\d.]*)/gy;
/** Go reads no more of a fraction than fits in 63 bits. */
const FRACTION_DIGITS = 18;

export const DURATION = integerType("time.Duration", "int64");

/** Too long a duration becomes the longest one. */
export function clampDuration(nanoseconds: bigint): bigint {
  return nanoseconds > LONGEST ? LONGEST : nanoseconds < -LONGEST ? -LONGEST - 1n : nanoseconds;
}

export function durationValue(nanoseconds: bigint): Integer {
  return new Integer(DURATION, clampDuration(nanoseconds));
}

export function magnitude(duration: bigint): bigint {
  return duration < 0n ? -duration : duration;
}

/** To a multiple of `unit`; halves go away from zero. */
export function roundDuration(duration: bigint, unit: bigint): bigint {
  if (unit <= 0n) return duration;
  const rounded = (2n * magnitude(duration) + unit) / (2n * unit) * unit;
  return clampDuration(duration < 0n ? -rounded : rounded);
}

/** Reads `-1h30.5m` exactly. Undefined if it is no duration, or too long. */
export function parseNanoseconds(text: ByteString): bigint | undefined {
  const terms = text.replace(/^[-+]/, "");
  if (terms === "0") return 0n;
  let total = 0n;
  let length = 0;
  for (const [term, whole = "", fraction = "", unitName = ""] of terms.matchAll(TERM)) {
    const unit = UNITS.get(unitName);
    if (unit === undefined || Number(whole) > LONGEST * 2n) return undefined;
    const digits = fraction.slice(0, FRACTION_DIGITS);
    total += BigInt(whole) * unit + BigInt(Math.trunc(Number(digits) * (Number(unit) / 10 ** digits.length)));
    length += term.length;
  }
  if (text.startsWith("-")) total = -total;
  return length > 0 && length === terms.length && clampDuration(total) === total ? total : undefined;
}

export function formatNanoseconds(duration: bigint): ByteString {
  if (duration < 0n) return `-${formatNanoseconds(-duration)}`;
  if (duration === 0n) return "0s";
  if (duration < MICROSECOND) return `${duration}ns`;
  if (duration < MILLISECOND) return `${decimal(duration, MICROSECOND)}${MICRO_SIGN}s`;
  if (duration < SECOND) return `${decimal(duration, MILLISECOND)}ms`;
  const hours = duration < HOUR ? "" : `${duration / HOUR}h`;
  const minutes = duration < MINUTE ? "" : `${duration % HOUR / MINUTE}m`;
  return `${hours}${minutes}${decimal(duration % MINUTE, SECOND)}s`;
}

function decimal(duration: bigint, unit: bigint): string {
  const fraction = String(unit + duration % unit).slice(1).replace(/0+$/, "");
  return `${duration / unit}${fraction && "."}${fraction}`;
}

function inUnits({ value }: Integer, unit: bigint): Float {
  return new Float(Number(value / unit) + Number(value % unit) / Number(unit));
}

defineMethods(DURATION, {
  Abs: method([], (self: Integer) => durationValue(magnitude(self.value))),
  Hours: method([], (self: Integer) => inUnits(self, HOUR)),
  Minutes: method([], (self: Integer) => inUnits(self, MINUTE)),
  Seconds: method([], (self: Integer) => inUnits(self, SECOND)),
  Milliseconds: method([], (self: Integer) => int64(self.value / MILLISECOND)),
  Microseconds: method([], (self: Integer) => int64(self.value / MICROSECOND)),
  Nanoseconds: method([], (self: Integer) => int64(self.value)),
  Round: method([DURATION], (self: Integer, unit) => durationValue(roundDuration(self.value, unit))),
  Truncate: method([DURATION], (self: Integer, unit) => unit > 0n ? durationValue(self.value / unit * unit) : self),
  String: method([], (self: Integer) => formatNanoseconds(self.value)),
});
