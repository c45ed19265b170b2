// The rule at the end of a zone file, such as `CET-1CEST,M3.5.0,M10.5.0/3`, which covers all later years (RFC 8536).

import { calendarDay, daysInMonth, daysSinceEpoch, SECONDS_PER_DAY } from "./time_calendar.ts";

/** What the clocks of a place show during some period. */
export interface ZoneState {
  abbreviation: string;
  /** Seconds east of UTC. */
  offset: number;
  isDst: boolean;
}

export type ZoneRule = (unixSeconds: number) => ZoneState;

const NAME = "(?:<([^>]*)>|([A-Za-z]{3,}))";
const CLOCK = "([-+]?\\d+(?::\\d+){0,2})";
const CHANGE = `,(J?\\d+|M\\d+\\.\\d\\.\\d)(?:/${CLOCK})?`;
const RULE = `^${NAME}${CLOCK}(?:${NAME}${CLOCK}?${CHANGE}${CHANGE})?$`;

export function parseZoneRule(text: string): ZoneRule | undefined {
  const match = text.match(RULE);
  if (!match) return undefined;
  const [, quotedName, name, west, quotedDstName, dstName, dstWest, startDay, startClock, endDay, endClock] = match;
  const standard = { abbreviation: quotedName ?? name!, offset: 0 - clockSeconds(west!), isDst: false };
  if (startDay === undefined) return () => standard;
  const summer = {
    abbreviation: quotedDstName ?? dstName!,
    offset: dstWest === undefined ? standard.offset + 3600 : 0 - clockSeconds(dstWest),
    isDst: true,
  };
  return (unixSeconds) => {
    const { year } = calendarDay(Math.floor(unixSeconds / SECONDS_PER_DAY));
    const start = changeSeconds(year, startDay, startClock) - standard.offset;
    const end = changeSeconds(year, endDay!, endClock) - summer.offset;
    const inSummer = start <= end
      ? unixSeconds >= start && unixSeconds < end
      : unixSeconds >= start || unixSeconds < end;
    return inSummer ? summer : standard;
  };
}

function clockSeconds(clock: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = clock.split(":").map((part) => Math.abs(Number(part)));
  return (clock.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

function changeSeconds(year: number, day: string, clock = "2"): number {
  return changeDay(year, day) * SECONDS_PER_DAY + clockSeconds(clock);
}

function changeDay(year: number, day: string): number {
  if (day.startsWith("M")) {
    const [month = 1, week = 1, weekday = 0] = day.slice(1).split(".").map(Number);
    const first = daysSinceEpoch(year, month, 1);
    const later = (weekday - calendarDay(first).weekday + 7) % 7 + (week - 1) * 7;
    // Week 5 is the last one, whether or not the month has five.
    return first + (later < daysInMonth(year, month) ? later : later - 7);
  }
  if (!day.startsWith("J")) return daysSinceEpoch(year, 1, Number(day) + 1);
  // Days with a J count from 1 and skip February 29.
  const number = Number(day.slice(1));
  return number < 60 ? daysSinceEpoch(year, 1, number) : daysSinceEpoch(year, 3, number - 59);
}
