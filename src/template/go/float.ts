// Go's strconv.FormatFloat. JavaScript rounds ties up and stops at 100 digits; Go rounds the exact value, ties to even.

/** The number 0.`digits` × 10^`point`. Zero has no digits, and no other number ends in 0. */
interface Decimal {
  digits: string;
  point: number;
}

/** A precision of -1 asks for the fewest digits that give the number back. */
export function formatFloat(value: number, format: "e" | "f" | "g", precision: number): string {
  if (Number.isNaN(value)) return "NaN";
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  const size = Math.abs(value);
  if (size === Infinity) return `${sign || "+"}Inf`;

  const isShortest = precision < 0;
  let decimal = isShortest ? shortest(size) : exact(size);
  if (format === "e") {
    return sign + (isShortest ? scientific(decimal) : scientific(round(decimal, precision + 1), precision));
  }
  if (format === "f") {
    return sign + (isShortest ? fixed(decimal) : fixed(round(decimal, decimal.point + precision), precision));
  }
  const significant = isShortest ? 6 : precision || 1;
  if (!isShortest) decimal = round(decimal, significant);
  return sign + (size !== 0 && (decimal.point < -3 || decimal.point > significant) ? scientific : fixed)(decimal);
}

/** A finite number that is not negative, as mantissa × 2^exponent. */
export function binaryParts(size: number): { mantissa: bigint; exponent: number } {
  const bits = new BigUint64Array(Float64Array.of(size).buffer)[0]!;
  const biased = Number(bits >> 52n);
  return { mantissa: BigInt.asUintN(52, bits) | (biased ? 1n << 52n : 0n), exponent: (biased || 1) - 1075 };
}

function shortest(size: number): Decimal {
  const [mantissa, exponent] = size.toExponential().split("e");
  return trimmed(mantissa!.replace(".", ""), Number(exponent) + 1);
}

function exact(size: number): Decimal {
  const { mantissa, exponent } = binaryParts(size);
  const digits = String(exponent < 0 ? mantissa * 5n ** BigInt(-exponent) : mantissa << BigInt(exponent));
  return trimmed(digits, digits.length + Math.min(exponent, 0));
}

function trimmed(padded: string, point: number): Decimal {
  const digits = padded.replace(/0+$/, "");
  return { digits, point: digits ? point : 0 };
}

function round(decimal: Decimal, count: number): Decimal {
  const { digits, point } = decimal;
  if (count >= digits.length) return decimal;
  if (count < 0) return trimmed("", 0);
  const kept = digits.slice(0, count);
  const dropped = digits.slice(count);
  if (dropped < "5" || (dropped === "5" && BigInt(kept) % 2n === 0n)) return trimmed(kept, point);
  const raised = String(BigInt(kept) + 1n);
  return trimmed(raised, point + raised.length - count);
}

function scientific({ digits, point }: Decimal, places = digits.length - 1): string {
  const exponent = digits ? point - 1 : 0;
  const fraction = places > 0 ? `.${digits.slice(1).padEnd(places, "0")}` : "";
  return `${digits[0] ?? 0}${fraction}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

function fixed({ digits, point }: Decimal, places = digits.length - point): string {
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, "0") : "0";
  if (places <= 0) return whole;
  return `${whole}.${(point < 0 ? "0".repeat(-point) + digits : digits.slice(point)).padEnd(places, "0")}`;
}
