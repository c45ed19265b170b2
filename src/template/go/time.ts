// Points in time and their arithmetic. time_value.ts shows them to templates as `time.Time`.
import { type CalendarDay, calendarDay, daysSinceEpoch, SECONDS_PER_DAY } from "./time_calendar.ts";
import { UTC, type Zone } from "./time_zone.ts";
import type { ZoneState } from "./time_zone_rule.ts";

export const SECOND = 1_000_000_000n;

export interface Time {
  /** Since 1970. */
  readonly nanoseconds: bigint;
  readonly zone: Zone;
  /** Nanoseconds since the program's start. Only a reading of the clock has it, and prints it. */
  readonly monotonic?: bigint;
}

/** What a calendar and a clock on the wall show. */
export interface WallClock {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  nanosecond: number;
}

export type Reading = WallClock & CalendarDay & ZoneState;

/** January 1 of the year 1. */
export const ZERO_TIME: Time = { nanoseconds: -62_135_596_800n * SECOND, zone: UTC };

/** Unlike `%`, never negative. */
export function modulo(value: bigint, divisor: bigint): bigint {
  return (value % divisor + divisor) % divisor;
}

/** Whole units since 1970, rounded towards the past. */
export function unixIn(unit: bigint, { nanoseconds }: Time): bigint {
  return (nanoseconds - modulo(nanoseconds, unit)) / unit;
}

export function readClock(time: Time): Reading {
  const seconds = unixIn(SECOND, time);
  const state = time.zone.at(Number(seconds));
  const local = seconds + BigInt(state.offset);
  const ofDay = modulo(local, BigInt(SECONDS_PER_DAY));
  return {
    ...state,
    ...calendarDay(Number((local - ofDay) / BigInt(SECONDS_PER_DAY))),
    hour: Number(ofDay / 3600n),
    minute: Number(ofDay / 60n % 60n),
    second: Number(ofDay % 60n),
    nanosecond: Number(modulo(time.nanoseconds, SECOND)),
  };
}

/** The time at which the zone's clocks show `clock`. */
export function timeAt(clock: WallClock, zone: Zone): Time {
  const { year, month, day, hour, minute, second, nanosecond } = clock;
  const shown = BigInt(daysSinceEpoch(year, month, day)) * BigInt(SECONDS_PER_DAY) +
    BigInt(hour * 3600 + minute * 60 + second);
  // The first look-up gives a guess, which is wrong within hours of a change of the clocks.
  const { offset } = zone.at(Number(shown) - zone.at(Number(shown)).offset);
  return { nanoseconds: (shown - BigInt(offset)) * SECOND + BigInt(nanosecond), zone };
}

export function addDuration({ nanoseconds, zone, monotonic }: Time, duration: bigint): Time {
  return { nanoseconds: nanoseconds + duration, zone, monotonic: monotonic && monotonic + duration };
}
