// The Gregorian calendar, extended to all years. `Date` would do, but it ends at the year 275760.

export const SECONDS_PER_DAY = 86_400;
export const MONTH_NAMES: readonly string[] =
  "January February March April May June July August September October November December".split(" ");
export const WEEKDAY_NAMES: readonly string[] = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

/** The calendar repeats after 400 years, weekdays included. */
const CYCLE_YEARS = 400;
const CYCLE_DAYS = 146_097;
const MS_PER_DAY = SECONDS_PER_DAY * 1000;
const EPOCH_YEAR = 1970;

export interface CalendarDay {
  year: number;
  /** 1 to 12. */
  month: number;
  day: number;
  /** 0 is Sunday. */
  weekday: number;
  /** 1 to 366. */
  yearDay: number;
}

/** Days since 1970-01-01. A month or day out of range carries over, so February 30 is in March. */
export function daysSinceEpoch(year: number, month: number, day: number): number {
  const carriedYears = Math.floor((month - 1) / 12);
  const years = year + carriedYears - EPOCH_YEAR;
  const cycles = Math.floor(years / CYCLE_YEARS);
  const firstOfMonth = Date.UTC(EPOCH_YEAR + years - cycles * CYCLE_YEARS, month - 1 - carriedYears * 12);
  return cycles * CYCLE_DAYS + firstOfMonth / MS_PER_DAY + day - 1;
}

export function calendarDay(days: number): CalendarDay {
  const cycles = Math.floor(days / CYCLE_DAYS);
  const date = new Date((days - cycles * CYCLE_DAYS) * MS_PER_DAY);
  const year = date.getUTCFullYear() + cycles * CYCLE_YEARS;
  return {
    year,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    weekday: date.getUTCDay(),
    yearDay: days - daysSinceEpoch(year, 1, 0),
  };
}

export function daysInMonth(year: number, month: number): number {
  return daysSinceEpoch(year, month + 1, 1) - daysSinceEpoch(year, month, 1);
}
