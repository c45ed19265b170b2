// Go's strconv.ParseInt, ParseFloat and ParseBool. Each gives undefined where Go gives an error.

const PREFIX_BASES: Readonly<Record<string, number>> = { b: 2, o: 8, x: 16 };
/** Past this no 64-bit type can hold the number, so the rest is only checked and not added up. */
const HUGE = 1n << 80n;
const DECIMAL_FLOAT = /^(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/;
const HEX_FLOAT = /^0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([-+]?\d+)$/;

/** Base 0 takes the base from a prefix, and allows underscores. A result beyond 80 bits is not exact. */
export function parseInteger(text: string, base: number): bigint | undefined {
  let digits = unsigned(text);
  if (base === 0) {
    if (!underscoresSeparateDigits(digits)) return undefined;
    const prefixBase = digits[0] === "0" ? PREFIX_BASES[digits[1] ?? ""] : undefined;
    base = prefixBase ?? (digits[0] === "0" ? 8 : 10);
    digits = digits.slice(prefixBase ? 2 : 0).replaceAll("_", "");
  }
  if (digits === "") return undefined;
  let value = 0n;
  for (const character of digits) {
    const digit = parseInt(character, base);
    if (Number.isNaN(digit)) return undefined;
    if (value < HUGE) value = value * BigInt(base) + BigInt(digit);
  }
  return text[0] === "-" ? -value : value;
}

export function parseInt64(text: string, base: number): bigint | undefined {
  const value = parseInteger(text, base);
  return value !== undefined && value === BigInt.asIntN(64, value) ? value : undefined;
}

export function parseFloat64(text: string): number | undefined {
  const sign = text[0] === "-" ? -1 : 1;
  const written = unsigned(text);
  if (written === "inf" || written === "infinity") return sign * Infinity;
  if (written === "nan" && text.length === 3) return NaN;
  if (!underscoresSeparateDigits(written)) return undefined;
  const digits = written.replaceAll("_", "");
  const size = DECIMAL_FLOAT.test(digits) ? Number(digits) : parseHexFloat(digits);
  return Number.isFinite(size) ? sign * size : undefined;
}

export function parseBool(text: string): boolean | undefined {
  if (/^(?:[1tT]|true|True|TRUE)$/.test(text)) return true;
  return /^(?:[0fF]|false|False|FALSE)$/.test(text) ? false : undefined;
}

function unsigned(text: string): string {
  return (text[0] === "-" || text[0] === "+" ? text.slice(1) : text).toLowerCase();
}

function underscoresSeparateDigits(text: string): boolean {
  if (!text.includes("_")) return true;
  const misplaced = text.startsWith("0x") ? /(?<![\da-f])_|_(?![\da-f])/ : /(?<!\d)_|_(?!\d)/;
  return !misplaced.test(text.replace(/^0[box]/, "0"));
}

function parseHexFloat(text: string): number {
  const [, whole, fraction = "", power] = HEX_FLOAT.exec(text) ?? [];
  if (power === undefined) return NaN;
  const mantissa = BigInt(`0x${whole}${fraction}`);
  if (mantissa === 0n) return 0;
  const exponent = Number(power) - 4 * fraction.length;
  const bits = mantissa.toString(2).length;
  // Rounding once, to the bits that the result has room for, keeps the smallest numbers right.
  const excess = Math.max(bits - 53, -1074 - exponent, 0);
  return excess > bits ? 0 : Number(shiftRounded(mantissa, excess)) * 2 ** (exponent + excess);
}

/** Drops the lowest bits, and rounds a tie to the even neighbour. */
export function shiftRounded(value: bigint, bits: number): bigint {
  if (bits === 0) return value;
  const shift = BigInt(bits);
  return (value + (1n << shift - 1n) - 1n + (value >> shift & 1n)) >> shift;
}
