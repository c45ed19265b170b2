// What an unquoted YAML scalar means to Go: YAML 1.2, with the octals, underscores and dates of 1.1.
import { parseFloat64, parseInteger } from "../../go/parse_number.ts";
import { parseTime } from "../../go/time_parse.ts";
import { timeValue } from "../../go/time_value.ts";
import { UTC } from "../../go/time_zone.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { Float, int, Integer, UINT64, type Value } from "../../values/value.ts";

const WORDS = new Map<ByteString, Value>(
  ([
    [" ~ null Null NULL", null],
    ["true True TRUE", true],
    ["false False FALSE", false],
    [".nan .NaN .NAN", new Float(NaN)],
    [".inf .Inf .INF +.inf +.Inf +.INF", new Float(Infinity)],
    ["-.inf -.Inf -.INF", new Float(-Infinity)],
  ] as const).flatMap(([words, value]) => words.split(" ").map((word) => [word, value] as const)),
);
const FLOAT = /^[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][-+]?\d+)?$/;
const TIME_LAYOUTS = ["2006-1-2T15:4:5Z07:00", "2006-1-2t15:4:5Z07:00", "2006-1-2 15:4:5", "2006-1-2"];

/** The text itself when it means nothing else. */
export function resolvePlain(text: ByteString): Value {
  if (WORDS.has(text)) return WORDS.get(text);
  if (!/^(?:[-+\d]|\.\d)/.test(text)) return text;
  return timeIn(text) ?? numberIn(text.replaceAll("_", "")) ?? text;
}

function timeIn(text: ByteString): Value {
  if (!/^\d{4}-/.test(text)) return undefined;
  const time = TIME_LAYOUTS.map((layout) => parseTime(text, layout, UTC)).find(Boolean);
  return time && timeValue(time);
}

function numberIn(digits: ByteString): Value {
  // The sign may also follow a binary or octal prefix.
  const whole = parseInteger(digits.replace(/^(0[bo])([-+])/, "$2$1"), 0);
  if (whole !== undefined && whole === BigInt.asIntN(64, whole)) return int(whole);
  if (whole !== undefined && whole === BigInt.asUintN(64, whole) && digits[0] !== "+") {
    return new Integer(UINT64, whole);
  }
  const float = FLOAT.test(digits) ? parseFloat64(digits) : undefined;
  return float === undefined ? undefined : new Float(float);
}
