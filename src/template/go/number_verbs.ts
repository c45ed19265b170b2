// The verbs of printf for numbers. Each function gives undefined for a verb that does not suit its type.
import { type ByteString, encodeRune } from "../values/byte_string.ts";
import { type Directive, pad } from "./directive.ts";
import { binaryParts, formatFloat } from "./float.ts";
import { shiftRounded } from "./parse_number.ts";
import { isPrint, quoteRune } from "./quote.ts";

const BASES: Readonly<Record<string, number>> = { v: 10, d: 10, b: 2, o: 8, O: 8, x: 16, X: 16 };
const DEFAULT_PRECISION = 6;
const FRACTION_BITS = 52;

export function formatInteger(value: number | bigint, directive: Directive): ByteString | undefined {
  const { verb, precision } = directive;
  if (verb === "c") return pad(encodeRune(Number(value)), directive);
  if (verb === "q") return pad(quoteRune(Number(value), directive.plus), directive);
  if (verb === "U") return pad(codePoint(BigInt.asUintN(64, BigInt(value)), directive), directive, false);
  const base = BASES[verb];
  if (base === undefined) return undefined;
  if (precision === 0 && Number(value) === 0) return pad("", directive, false);

  const sign = signOf(value < 0, directive);
  const fill = directive.zero && !directive.minus ? directive.width - sign.length : 0;
  let digits = (value < 0 ? -value : value).toString(base).padStart(precision ?? fill, "0");
  if (directive.sharp) {
    digits = (base === 2 ? "0b" : base === 16 ? "0x" : base === 8 && digits[0] !== "0" ? "0" : "") + digits;
  }
  if (verb === "O") digits = `0o${digits}`;
  return pad(sign + (verb === "X" ? digits.toUpperCase() : digits), directive, false);
}

export function formatReal(value: number, directive: Directive): ByteString | undefined {
  if (!"vbgGxXfFeE".includes(directive.verb)) return undefined;
  const sign = signOf(value < 0 || Object.is(value, -0), directive);
  if (!Number.isFinite(value)) return pad(Number.isNaN(value) ? `${sign}NaN` : `${sign || "+"}Inf`, directive, false);
  let digits = floatDigits(Math.abs(value), directive);
  if (directive.sharp && directive.verb !== "b") digits = withPoint(digits, directive);
  if (directive.verb < "a") digits = digits.toUpperCase();
  if (directive.zero && !directive.minus) digits = digits.padStart(directive.width - sign.length, "0");
  return pad(sign + digits, directive);
}

function signOf(isNegative: boolean, { plus, space }: Directive): string {
  return isNegative ? "-" : plus ? "+" : space ? " " : "";
}

function codePoint(value: bigint, { precision = 0, sharp }: Directive): ByteString {
  const digits = value.toString(16).toUpperCase().padStart(Math.max(precision, 4), "0");
  return `U+${digits}${sharp && isPrint(Number(value)) ? ` '${encodeRune(Number(value))}'` : ""}`;
}

function floatDigits(size: number, { verb, precision }: Directive): string {
  const format = verb.toLowerCase();
  if (format === "e" || format === "f") return formatFloat(size, format, precision ?? DEFAULT_PRECISION);
  if (format === "x") return hexFloat(size, precision);
  if (format !== "b") return formatFloat(size, "g", precision ?? -1);
  const { mantissa, exponent } = binaryParts(size);
  return `${mantissa}p${exponent < 0 ? "" : "+"}${exponent}`;
}

function hexFloat(size: number, precision: number | undefined): string {
  let { mantissa, exponent } = binaryParts(size);
  const shortfall = FRACTION_BITS + 1 - mantissa.toString(2).length;
  exponent = size === 0 ? 0 : exponent + FRACTION_BITS - shortfall;
  const places = Math.min(precision ?? Infinity, FRACTION_BITS / 4);
  mantissa = shiftRounded(mantissa << BigInt(shortfall), FRACTION_BITS - 4 * places);
  let digits = mantissa.toString(16);
  if (digits[0] === "2") {
    digits = "1";
    exponent++;
  }
  const fraction = digits.slice(1).replace(/0+$/, "").padEnd(precision ?? 0, "0");
  const power = String(Math.abs(exponent)).padStart(2, "0");
  return `0x${digits[0]}${fraction && "."}${fraction}p${exponent < 0 ? "-" : "+"}${power}`;
}

/** The `#` flag: always a point, and for `%g` and `%x` the zeros at the end too. */
function withPoint(text: string, { verb, precision = DEFAULT_PRECISION }: Directive): string {
  const exponentAt = text.search(text.startsWith("0x") ? /p/ : /e|$/);
  const mantissa = text.slice(0, exponentAt);
  const significant = mantissa === "0" ? 1 : mantissa.replace(".", "").replace(/^0+/, "").length;
  const zeros = "vgGx".includes(verb) ? "0".repeat(Math.max(precision - significant, 0)) : "";
  return mantissa + (mantissa.includes(".") ? "" : ".") + zeros + text.slice(exponentAt);
}
