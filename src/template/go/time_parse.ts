import type { ByteString } from "../values/byte_string.ts";
import { SECOND, type Time, timeAt, unixIn, type WallClock } from "./time.ts";
import { calendarDay, daysInMonth, daysSinceEpoch, MONTH_NAMES, WEEKDAY_NAMES } from "./time_calendar.ts";
import { isFractionField, isOffsetField, splitLayout } from "./time_layout.ts";
import { fixedZone, UTC, type Zone } from "./time_zone.ts";

/** What the text has told so far. */
interface Parts extends Partial<WallClock> {
  yearDay?: number;
  afternoon?: boolean;
  isUtc?: boolean;
  offset?: number;
  abbreviation?: string;
}

/** What a field looks like, and what it says: undefined when that is out of range. */
type FieldReader = readonly [pattern: RegExp, read: (text: string) => Parts | undefined];

const ONE_OR_TWO_DIGITS = /^\d\d?/;
const TWO_DIGITS = /^\d\d/;
const HOURS_EAST = "[-+]0*(?:2[0-3]|1?\\d)(?!\\d)";
const ABBREVIATION = new RegExp(
  `^(?:UTC|ChST|MeST|GMT(?:${HOURS_EAST})?|${HOURS_EAST}|(?:[A-Z]{3,4}T|WITA|[A-Z]{3})(?![A-Z]))`,
);

function numeric(pattern: RegExp, part: keyof Parts, least: number, most: number): FieldReader {
  return [pattern, (text) => Number(text) < least || Number(text) > most ? undefined : { [part]: Number(text) }];
}

function named(names: readonly string[], length: number | undefined, read: (index: number) => Parts): FieldReader {
  const lowered = names.map((name) => name.slice(0, length).toLowerCase());
  return [new RegExp(`^(?:${lowered.join("|")})`, "i"), (text) => read(lowered.indexOf(text.toLowerCase()))];
}

const FIELDS: Readonly<Record<string, FieldReader>> = {
  "2006": numeric(/^\d{4}/, "year", 0, 9999),
  "06": [/^[-+\d]\d/, (text) => ({ year: Number(text) + (Number(text) < 69 ? 2000 : 1900) })],
  "January": named(MONTH_NAMES, undefined, (index) => ({ month: index + 1 })),
  "Jan": named(MONTH_NAMES, 3, (index) => ({ month: index + 1 })),
  "1": numeric(ONE_OR_TWO_DIGITS, "month", 1, 12),
  "01": numeric(TWO_DIGITS, "month", 1, 12),
  "Monday": named(WEEKDAY_NAMES, undefined, () => ({})),
  "Mon": named(WEEKDAY_NAMES, 3, () => ({})),
  "2": numeric(ONE_OR_TWO_DIGITS, "day", 0, 99),
  "02": numeric(TWO_DIGITS, "day", 0, 99),
  "_2": numeric(/^ ?\d\d?/, "day", 0, 99),
  "002": numeric(/^\d{3}/, "yearDay", 1, 366),
  "__2": numeric(/^ {0,2}\d{1,3}/, "yearDay", 1, 366),
  "15": numeric(ONE_OR_TWO_DIGITS, "hour", 0, 23),
  "3": numeric(ONE_OR_TWO_DIGITS, "hour", 0, 12),
  "03": numeric(TWO_DIGITS, "hour", 0, 12),
  "PM": [/^[AP]M/, (text) => ({ afternoon: text === "PM" })],
  "pm": [/^[ap]m/, (text) => ({ afternoon: text === "pm" })],
  "4": numeric(ONE_OR_TWO_DIGITS, "minute", 0, 59),
  "04": numeric(TWO_DIGITS, "minute", 0, 59),
  "5": numeric(ONE_OR_TWO_DIGITS, "second", 0, 59),
  "05": numeric(TWO_DIGITS, "second", 0, 59),
  "MST": [ABBREVIATION, (text) => text === "UTC" ? { isUtc: true } : { abbreviation: text }],
};

const OPTIONAL_FRACTION: FieldReader = [/^(?:[.,]\d+)?/, readFraction];

/** Go's `time.ParseInLocation`. Undefined when the text does not fit the layout, or is no real date. */
export function parseTime(text: ByteString, layout: ByteString, zone: Zone): Time | undefined {
  const pieces = splitLayout(layout);
  const parts: Parts = {};
  let rest: ByteString | undefined = text;
  const take = ([pattern, read]: FieldReader): void => {
    const found = rest?.match(pattern)?.[0];
    const told = found === undefined ? undefined : read(found);
    Object.assign(parts, told);
    rest = told && rest!.slice(found!.length);
  };
  for (const [index, piece] of pieces.entries()) {
    if (rest === undefined) return undefined;
    if (index % 2 === 0) rest = afterLiteral(rest, piece);
    else take(readerOf(piece));
    // Seconds may have a fraction that the layout does not show.
    if ((piece === "5" || piece === "05") && !isFractionField(pieces[index + 2] ?? "")) take(OPTIONAL_FRACTION);
  }
  const clock = rest === "" ? wallClockOf(parts) : undefined;
  return clock && placeInZone(clock, parts, zone);
}

function readerOf(field: string): FieldReader {
  if (isOffsetField(field)) {
    const orZulu = field[0] === "Z" ? "|^Z" : "";
    return [new RegExp(`^[-+]${field.slice(1).replace(/\d/g, "\\d")}${orZulu}`), readOffset];
  }
  if (!isFractionField(field)) return FIELDS[field]!;
  return field[1] === "9" ? OPTIONAL_FRACTION : [new RegExp(`^[.,]\\d{${field.length - 1}}`), readFraction];
}

function readFraction(text: string): Parts {
  return text ? { nanosecond: Number(text.slice(1, 10).padEnd(9, "0")) } : {};
}

function readOffset(text: string): Parts | undefined {
  if (text === "Z") return { isUtc: true };
  const [hours = 0, minutes = 0, seconds = 0] = text.match(/\d\d/g)!.map(Number);
  if (hours > 24 || minutes > 60 || seconds > 60) return undefined;
  const east = hours * 3600 + minutes * 60 + seconds;
  return { offset: text[0] === "-" ? 0 - east : east };
}

/** A run of spaces in the layout stands for any run of spaces, or for the end of the text. */
function afterLiteral(text: ByteString, literal: ByteString): ByteString | undefined {
  for (const part of literal.match(/ +|[^ ]+/g) ?? []) {
    const expected = part[0] === " " ? /^ +|^$/.exec(text)?.[0] : part;
    if (expected === undefined || !text.startsWith(expected)) return undefined;
    text = text.slice(expected.length);
  }
  return text;
}

function wallClockOf(parts: Parts): WallClock | undefined {
  const { year = 0, hour = 0, minute = 0, second = 0, nanosecond = 0, afternoon, yearDay } = parts;
  let { month = 1, day = 1 } = parts;
  if (yearDay !== undefined) {
    const counted = calendarDay(daysSinceEpoch(year, 1, yearDay));
    ({ month, day } = counted);
    if (counted.year !== year || (parts.month ?? month) !== month || (parts.day ?? day) !== day) return undefined;
  }
  if (day < 1 || day > daysInMonth(year, month)) return undefined;
  const hourOfDay = afternoon === undefined || hour > 12 ? hour : hour % 12 + (afternoon ? 12 : 0);
  return { year, month, day, hour: hourOfDay, minute, second, nanosecond };
}

/** A zone in the text that agrees with `zone` is taken to be it. Any other becomes a zone of its own. */
function placeInZone(clock: WallClock, { isUtc, offset, abbreviation }: Parts, zone: Zone): Time {
  const asUtc = timeAt(clock, UTC);
  const seconds = Number(unixIn(SECOND, asUtc));
  const eastBy = (east: number, zone: Zone): Time => ({ nanoseconds: asUtc.nanoseconds - BigInt(east) * SECOND, zone });
  if (isUtc) return asUtc;
  if (offset !== undefined) {
    const state = zone.at(seconds - offset);
    const agrees = state.offset === offset && (abbreviation ?? state.abbreviation) === state.abbreviation;
    return eastBy(offset, agrees ? zone : fixedZone(abbreviation ?? "", offset));
  }
  if (abbreviation === undefined) return timeAt(clock, zone);
  const namesakes = zone.states.filter((state) => state.abbreviation === abbreviation);
  const inForce = namesakes.map((state) => zone.at(seconds - state.offset));
  const known = inForce.find((state) => state.abbreviation === abbreviation) ?? namesakes[0];
  if (known) return eastBy(known.offset, zone);
  // As in Go, the clock counts as UTC even when a name such as GMT+2 gives an offset.
  return eastBy(0, fixedZone(abbreviation, abbreviation.startsWith("GMT") ? Number(abbreviation.slice(3)) * 3600 : 0));
}
