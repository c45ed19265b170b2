// How Sprig reads any value as a number. What is no number is 0.
import { parseFloat64, parseInt64 } from "../../go/parse_number.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { Float, integerOf, type Value } from "../../values/value.ts";

const LEAST_INT64 = -(2n ** 63n);

/** Text is read as Go source, so 010 is 8. A fraction is dropped. */
export function asInt64(value: Value): bigint {
  if (typeof value === "string") return parseInt64(/^([-+]?\d*)\.\d*$/.exec(value)?.[1] ?? value, 0) ?? 0n;
  // What does not fit gives the least int64, as it does in Go on x86-64.
  if (value instanceof Float) return Math.abs(value.value) < 2 ** 63 ? BigInt(Math.trunc(value.value)) : LEAST_INT64;
  return BigInt.asIntN(64, BigInt(integerOf(value) ?? value === true));
}

export function asFloat64(value: Value): number {
  if (typeof value === "string") return parseFloat64(value) ?? 0;
  return value instanceof Float ? value.value : Number(integerOf(value) ?? value === true);
}

/** Decimal digits only. Too large a number gives the nearest int64. */
export function decimalOrZero(text: ByteString): bigint {
  const digits = /^[-+]?(\d+)/.exec(text);
  // Go stops reading once 64 bits overflow, and so misses any letters behind them.
  if (!digits || (digits[0] !== text && Number(digits[1]) < 2 ** 64)) return 0n;
  return parseInt64(text, 10) ?? (text.startsWith("-") ? LEAST_INT64 : -LEAST_INT64 - 1n);
}
