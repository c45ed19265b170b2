import type { ByteString } from "../values/byte_string.ts";
import { readClock, type Reading, type Time } from "./time.ts";
import { MONTH_NAMES, WEEKDAY_NAMES } from "./time_calendar.ts";
import { isFractionField, splitLayout } from "./time_layout.ts";

const FIELDS: Readonly<Record<string, (reading: Reading) => string | number>> = {
  "2006": ({ year }) => year < 0 ? `-${padded(-year, 4)}` : padded(year, 4),
  "06": ({ year }) => padded(Math.abs(year) % 100, 2),
  "January": ({ month }) => MONTH_NAMES[month - 1]!,
  "Jan": ({ month }) => MONTH_NAMES[month - 1]!.slice(0, 3),
  "1": ({ month }) => month,
  "01": ({ month }) => padded(month, 2),
  "Monday": ({ weekday }) => WEEKDAY_NAMES[weekday]!,
  "Mon": ({ weekday }) => WEEKDAY_NAMES[weekday]!.slice(0, 3),
  "2": ({ day }) => day,
  "02": ({ day }) => padded(day, 2),
  "_2": ({ day }) => padded(day, 2, " "),
  "002": ({ yearDay }) => padded(yearDay, 3),
  "__2": ({ yearDay }) => padded(yearDay, 3, " "),
  "15": ({ hour }) => padded(hour, 2),
  "3": ({ hour }) => hour % 12 || 12,
  "03": ({ hour }) => padded(hour % 12 || 12, 2),
  "PM": ({ hour }) => hour < 12 ? "AM" : "PM",
  "pm": ({ hour }) => hour < 12 ? "am" : "pm",
  "4": ({ minute }) => minute,
  "04": ({ minute }) => padded(minute, 2),
  "5": ({ second }) => second,
  "05": ({ second }) => padded(second, 2),
  "MST": ({ abbreviation, offset }) => abbreviation || formatOffset("-0700", offset),
};

export function formatTime(time: Time, layout: ByteString): ByteString {
  const reading = readClock(time);
  return splitLayout(layout).map((part, index) => index % 2 ? formatField(part, reading) : part).join("");
}

function formatField(field: string, reading: Reading): string | number {
  if (isFractionField(field)) return formatFraction(field, reading.nanosecond);
  return FIELDS[field]?.(reading) ?? formatOffset(field, reading.offset);
}

function formatFraction(field: string, nanosecond: number): string {
  const fraction = field[0] + padded(nanosecond, 9).slice(0, field.length - 1);
  return field[1] === "0" ? fraction : fraction.replace(/[.,]?0*$/, "");
}

function formatOffset(field: string, offset: number): string {
  if (offset === 0 && field[0] === "Z") return "Z";
  const seconds = Math.abs(offset);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return (offset <= -60 ? "-" : "+") + field.slice(1).replace(/\d\d/g, () => padded(parts.shift()!, 2));
}

function padded(value: number, width: number, filler = "0"): string {
  return String(value).padStart(width, filler);
}
