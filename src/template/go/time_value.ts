// `time.Time` and its companions as templates see them.
import type { ByteString } from "../values/byte_string.ts";
import { FunctionError, method } from "../values/function.ts";
import { defineMethods, type GoFunction, type GoType } from "../values/types.ts";
import {
  INT,
  INT64,
  int64,
  Integer,
  integerType,
  Pointer,
  pointerType,
  STRING,
  Struct,
  structType,
  UINT64,
  type Value,
} from "../values/value.ts";
import { byteSlice } from "./byte_slice.ts";
import { quote } from "./quote.ts";
import { addDuration, modulo, readClock, type Reading, SECOND, type Time, timeAt, unixIn, ZERO_TIME } from "./time.ts";
import { MONTH_NAMES, WEEKDAY_NAMES } from "./time_calendar.ts";
import { DURATION, durationValue, magnitude, MICROSECOND, MILLISECOND } from "./time_duration.ts";
import { formatTime } from "./time_format.ts";
import { RFC3339_NANO } from "./time_layout.ts";
import { UTC, type Zone } from "./time_zone.ts";
import { localZone } from "./time_zone_lookup.ts";

/** The fields are what fmt and `deepEqual` see. */
class LocationData {
  readonly name: ByteString;
  readonly #zone: Zone;

  constructor(zone: Zone) {
    this.name = zone.name;
    this.#zone = zone;
  }

  get zone(): Zone {
    return this.#zone;
  }
}

/** Go's own three fields, for fmt and `deepEqual`. */
class TimeData {
  readonly wall: Integer;
  readonly ext: Integer;
  readonly loc: Pointer;
  readonly #time: Time;

  constructor(time: Time) {
    this.wall = new Integer(UINT64, modulo(time.nanoseconds, SECOND));
    this.ext = int64(unixIn(SECOND, time) - unixIn(SECOND, ZERO_TIME));
    this.loc = time.zone === UTC ? NO_LOCATION : locationOf(time.zone);
    this.#time = time;
  }

  get time(): Time {
    return this.#time;
  }
}

const LOCATION = structType<LocationData>("time.Location", { name: STRING });
const LOCATION_POINTER = pointerType(LOCATION);
const NO_LOCATION = new Pointer(LOCATION_POINTER, null);
const MONTH = enumeration("time.Month", ["%!Month(0)", ...MONTH_NAMES]);
const WEEKDAY = enumeration("time.Weekday", WEEKDAY_NAMES);
export const TIME = structType<TimeData>("time.Time", { wall: UINT64, ext: INT64, loc: LOCATION_POINTER });

/** One pointer for each zone, so that `eq` finds equal times equal. */
const locations = new WeakMap<Zone, Pointer>();

export function timeValue(time: Time): Struct<TimeData> {
  return new Struct(TIME, new TimeData(time));
}

/** Undefined for a value of any other type. */
export function timeOf(value: Value): Time | undefined {
  return value instanceof Struct && value.data instanceof TimeData ? value.data.time : undefined;
}

/** As JSON and YAML write a time. */
export function marshalTime(time: Time): ByteString {
  const { year } = readClock(time);
  if (year < 0 || year > 9999) throw new FunctionError("the year is outside 0 to 9999");
  return formatTime(time, RFC3339_NANO);
}

function locationOf(zone: Zone): Pointer {
  const pointer = locations.get(zone) ?? new Pointer(LOCATION_POINTER, new Struct(LOCATION, new LocationData(zone)));
  locations.set(zone, pointer);
  return pointer;
}

function enumeration(name: string, names: readonly string[]): GoType {
  const type = integerType(name, "int");
  defineMethods(type, { String: method([], (self: Integer) => names[Number(self.value)]) });
  return type;
}

function describe(time: Time): ByteString {
  const text = formatTime(time, "2006-01-02 15:04:05.999999999 -0700 MST");
  if (time.monotonic === undefined) return text;
  const digits = String(magnitude(time.monotonic)).padStart(10, "0");
  return `${text} m=${time.monotonic < 0n ? "-" : "+"}${digits.slice(0, -9)}.${digits.slice(-9)}`;
}

function asGoSource(time: Time): ByteString {
  const { year, month, day, hour, minute, second, nanosecond } = readClock(time);
  const zone = time.zone === UTC ? "UTC" : time.zone.isLocal ? "Local" : `Location(${quote(time.zone.name)})`;
  const parts = [year, `time.${MONTH_NAMES[month - 1]}`, day, hour, minute, second, nanosecond, `time.${zone}`];
  return `time.Date(${parts.join(", ")})`;
}

function inZone({ nanoseconds }: Time, zone: Zone): Struct {
  return timeValue({ nanoseconds, zone });
}

/** Down to a multiple of `unit` since the zero time, after adding `bias`. */
function alignedTo(unit: bigint, bias: bigint, time: Time): Struct {
  if (unit <= 0n) return inZone(time, time.zone);
  const biased = time.nanoseconds + bias;
  return timeValue({ nanoseconds: biased - modulo(biased - ZERO_TIME.nanoseconds, unit), zone: time.zone });
}

type Self = Struct<TimeData>;

function ofTime(get: (time: Time) => Value): GoFunction {
  return method([], (self: Self) => get(self.data.time));
}

function ofReading(get: (reading: Reading) => Value): GoFunction {
  return ofTime((time) => get(readClock(time)));
}

function ofDifference(get: (nanoseconds: bigint) => Value): GoFunction {
  return method([TIME], (self: Self, other) => get(self.data.time.nanoseconds - other.data.time.nanoseconds));
}

defineMethods(LOCATION, { String: method([], (self: Struct<LocationData>) => self.data.name) }, "pointer");

defineMethods(TIME, {
  Year: ofReading(({ year }) => year),
  Month: ofReading(({ month }) => new Integer(MONTH, BigInt(month))),
  Day: ofReading(({ day }) => day),
  Weekday: ofReading(({ weekday }) => new Integer(WEEKDAY, BigInt(weekday))),
  YearDay: ofReading(({ yearDay }) => yearDay),
  Hour: ofReading(({ hour }) => hour),
  Minute: ofReading(({ minute }) => minute),
  Second: ofReading(({ second }) => second),
  Nanosecond: ofReading(({ nanosecond }) => nanosecond),
  IsDST: ofReading(({ isDst }) => isDst),
  IsZero: ofTime((time) => time.nanoseconds === ZERO_TIME.nanoseconds),
  Unix: ofTime((time) => int64(unixIn(SECOND, time))),
  UnixMilli: ofTime((time) => int64(unixIn(MILLISECOND, time))),
  UnixMicro: ofTime((time) => int64(unixIn(MICROSECOND, time))),
  UnixNano: ofTime((time) => int64(time.nanoseconds)),

  After: ofDifference((difference) => difference > 0n),
  Before: ofDifference((difference) => difference < 0n),
  Equal: ofDifference((difference) => difference === 0n),
  Compare: ofDifference((difference) => Math.sign(Number(difference))),
  Sub: ofDifference(durationValue),

  Add: method([DURATION], (self: Self, duration) => timeValue(addDuration(self.data.time, duration))),
  AddDate: method([INT, INT, INT], ({ data: { time } }: Self, years, months, days) => {
    const clock = readClock(time);
    const moved = { ...clock, year: clock.year + years, month: clock.month + months, day: clock.day + days };
    if (![years, months, days].every((count) => Math.abs(count) < 2 ** 32)) throw new FunctionError("too far a date");
    return timeValue(timeAt(moved, time.zone));
  }),
  Round: method([DURATION], (self: Self, unit) => alignedTo(unit, unit / 2n, self.data.time)),
  Truncate: method([DURATION], (self: Self, unit) => alignedTo(unit, 0n, self.data.time)),

  Location: ofTime((time) => locationOf(time.zone)),
  UTC: ofTime((time) => inZone(time, UTC)),
  Local: method([], (self: Self, { host }) => inZone(self.data.time, localZone(host))),
  In: method([LOCATION_POINTER], (self: Self, { target }) => {
    if (target === null) throw new FunctionError("the location is nil");
    return inZone(self.data.time, target.data.zone);
  }),

  Format: method([STRING], (self: Self, layout) => formatTime(self.data.time, layout)),
  String: ofTime(describe),
  GoString: ofTime(asGoSource),
  MarshalText: ofTime((time) => byteSlice(marshalTime(time))),
  MarshalJSON: ofTime((time) => byteSlice(`"${marshalTime(time)}"`)),
});
