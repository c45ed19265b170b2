import { addDuration, SECOND, type Time, unixIn, ZERO_TIME } from "../../go/time.ts";
import {
  clampDuration,
  formatNanoseconds,
  HOUR,
  magnitude,
  MINUTE,
  parseNanoseconds,
  roundDuration,
} from "../../go/time_duration.ts";
import { formatTime } from "../../go/time_format.ts";
import { parseTime } from "../../go/time_parse.ts";
import { TIME, timeOf, timeValue } from "../../go/time_value.ts";
import { findZone, localZone } from "../../go/time_zone_lookup.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { type CallContext, fn, FunctionError, type FunctionTable, type Host } from "../../values/function.ts";
import { ANY, INT, INT64, integerOf, STRING, typeName, type Value } from "../../values/value.ts";
import { scannable } from "./scan_limit.ts";
import { decimalOrZero } from "./to_number.ts";

const HTML_DATE = "2006-01-02";
const DAY = 24n * HOUR;
const ROUND_UNITS = [["y", 365n * DAY], ["mo", 30n * DAY], ["d", DAY], ["h", HOUR], ["m", MINUTE], [
  "s",
  SECOND,
]] as const;

/** Go's monotonic clock starts with the program. This one starts just before its first reading. */
let clockStart: bigint | undefined;

const dateInZone = fn([STRING, ANY, STRING], formatInZone);
const dateModify = fn([STRING, TIME], (change, date) => {
  return timeValue(addDuration(date.data.time, parseNanoseconds(scannable(change)) ?? 0n));
});
const mustDateModify = fn([STRING, TIME], (change, date) => {
  const duration = parseNanoseconds(scannable(change));
  if (duration === undefined) throw new FunctionError("expected a duration in h, m, s, ms, us or ns, such as -1h30m");
  return timeValue(addDuration(date.data.time, duration));
});

export const functions: FunctionTable = {
  now: fn([], ({ host }) => timeValue(now(host))),
  ago: fn([ANY], (date, { host }) => {
    const then = givenInstant(date);
    return formatNanoseconds(then === undefined ? 0n : roundDuration(clampDuration(host.now() - then), SECOND));
  }),
  date: fn([STRING, ANY], (layout, date, context) => formatInZone(layout, date, "Local", context)),
  dateInZone,
  date_in_zone: dateInZone,
  htmlDate: fn([ANY], (date, context) => formatInZone(HTML_DATE, date, "Local", context)),
  htmlDateInZone: fn([ANY, STRING], (date, zone, context) => formatInZone(HTML_DATE, date, zone, context)),
  dateModify,
  date_modify: dateModify,
  mustDateModify,
  must_date_modify: mustDateModify,
  toDate: fn(
    [STRING, STRING],
    (layout, text, { host }) => timeValue(parseTime(text, layout, localZone(host)) ?? ZERO_TIME),
  ),
  mustToDate: fn([STRING, STRING], (layout, text, { host }) => {
    const time = parseTime(text, layout, localZone(host));
    if (!time) throw new FunctionError("the text does not fit the layout, or is no real date");
    return timeValue(time);
  }),
  unixEpoch: fn([TIME], (date) => String(unixIn(SECOND, date.data.time))),
  duration: fn([ANY], (value) => {
    const seconds = typeof value === "string" ? decimalOrZero(value) : int64OrZero(value);
    return formatNanoseconds(BigInt.asIntN(64, seconds * SECOND));
  }),
  durationRound: fn([ANY], (value, { host }) => {
    const length = magnitude(durationOf(value, host));
    const [name, unit] = ROUND_UNITS.find(([, unit]) => length > unit) ?? [];
    return unit ? `${length / unit}${name}` : "0s";
  }),
};

function now(host: Host): Time {
  const nanoseconds = host.now();
  clockStart ??= nanoseconds - 1n;
  return { nanoseconds, zone: localZone(host), monotonic: nanoseconds - clockStart };
}

/** A time, or seconds since 1970 as an int or int64. Callers take anything else to mean now. */
function givenInstant(date: Value): bigint | undefined {
  const isSeconds = typeName(date) === INT.name || typeName(date) === INT64.name;
  return isSeconds ? BigInt(integerOf(date)!) * SECOND : timeOf(date)?.nanoseconds;
}

function formatInZone(layout: ByteString, date: Value, zoneName: ByteString, { host }: CallContext): ByteString {
  return formatTime({ nanoseconds: givenInstant(date) ?? host.now(), zone: findZone(zoneName, host) }, layout);
}

/** Even a plain int counts as 0 here. */
function int64OrZero(value: Value): bigint {
  return typeName(value) === INT64.name ? BigInt(integerOf(value)!) : 0n;
}

function durationOf(value: Value, host: Host): bigint {
  if (typeof value === "string") return parseNanoseconds(scannable(value)) ?? 0n;
  const time = timeOf(value);
  return time ? clampDuration(host.now() - time.nanoseconds) : int64OrZero(value);
}
