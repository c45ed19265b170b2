// The values of strings, characters and numbers, written as in Go.
import { parseFloat64, parseInteger } from "../go/parse_number.ts";
import {
  type ByteString,
  decodeRune,
  encodeRune,
  fromText,
  isAscii,
  isValidRune,
  runeAt,
  toText,
} from "../values/byte_string.ts";
import { Complex, Float, int } from "../values/value.ts";
import type { Token } from "./lexer.ts";
import { TemplateError } from "./source.ts";
import type { Literal } from "./tree.ts";

const ESCAPE = /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[0-3][0-7]{2}|[^])/g;
const SHORT_ESCAPES = "abtnvfr";
const FIRST_SHORT_ESCAPE = 7;

export function stringValue({ text, at }: Token): ByteString {
  const body = text.slice(1, -1);
  if (text[0] === "`") return body.replaceAll("\r", "");
  // Between double quotes, each byte that is not UTF-8 becomes U+FFFD.
  const valid = isAscii(body) ? body : fromText(toText(body).toWellFormed());
  if (!valid.includes("\\")) return valid;
  return valid.replace(ESCAPE, (escape) => {
    const code = escapedCode(escape, '"', at);
    return /^.u/i.test(escape) ? encodeRune(code) : String.fromCharCode(code);
  });
}

export function characterLiteral({ text, at }: Token): Literal {
  const body = text.slice(1, -1);
  const isEscape = body[0] === "\\";
  if (body === "" || body !== (isEscape ? body.match(ESCAPE)?.[0] : runeAt(body, 0))) {
    throw new TemplateError("single quotes must hold exactly one character", at);
  }
  const code = isEscape ? escapedCode(body, "'", at) : decodeRune(body);
  return { kind: "literal", at, value: code, integer: BigInt(code), float: code };
}

export function numberLiteral({ text, at }: Token): Literal {
  const integer = parseInteger(text, 0);
  const isInt = integer !== undefined && integer === BigInt.asIntN(64, integer);
  if (isInt || (integer !== undefined && integer === BigInt.asUintN(64, integer) && text[0] !== "+")) {
    const float = Number(integer);
    // Go takes the e of a signed hex number for an exponent.
    const value = /^[-+].*e/i.test(text) ? new Float(float) : isInt ? int(integer) : undefined;
    return { kind: "literal", at, value, integer, float };
  }
  if (integer !== undefined) throw new TemplateError("the number does not fit in 64 bits", at);

  const complex = text.endsWith("i") ? complexValue(text.slice(0, -1)) : undefined;
  const float = complex ? complex.real : /[.ep]/i.test(text) ? parseFloat64(text) : undefined;
  if (float === undefined) throw new TemplateError("bad number syntax", at);
  if (complex?.imaginary) return { kind: "literal", at, value: complex };
  const whole = Number.isInteger(float) ? BigInt(float) : undefined;
  return { kind: "literal", at, value: complex ?? new Float(float), integer: whole, float };
}

function complexValue(text: string): Complex | undefined {
  const sign = text.search(/(?<=[^epEP])[-+]/);
  const real = sign < 0 ? 0 : parseFloat64(text.slice(0, sign));
  const imaginary = parseFloat64(text.slice(Math.max(sign, 0)));
  return real === undefined || imaginary === undefined ? undefined : new Complex(real, imaginary);
}

function escapedCode(escape: string, quoteMark: string, at: number): number {
  const letter = escape[1]!;
  if (letter === "\\" || letter === quoteMark) return letter.charCodeAt(0);
  if (SHORT_ESCAPES.includes(letter)) return FIRST_SHORT_ESCAPE + SHORT_ESCAPES.indexOf(letter);
  const code = letter < "8" ? parseInt(escape.slice(1), 8) : parseInt(escape.slice(2), 16);
  if (escape.length > 2 && isValidRune(code)) return code;
  throw new TemplateError(`unknown escape ${toText(escape)}; double the backslash, or put the text in backquotes`, at);
}
