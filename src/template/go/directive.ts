import { type ByteString, countRunes } from "../values/byte_string.ts";

/** One `%…` of a format. */
export interface Directive {
  verb: ByteString;
  sharp: boolean;
  zero: boolean;
  plus: boolean;
  minus: boolean;
  space: boolean;
  width: number;
  precision: number | undefined;
}

/** Fills the text to the directive's width, which counts characters. */
export function pad(text: ByteString, { width, minus, zero }: Directive, mayUseZeros = true): ByteString {
  const missing = width === 0 ? 0 : width - countRunes(text);
  if (missing <= 0) return text;
  return minus ? text + " ".repeat(missing) : (zero && mayUseZeros ? "0" : " ").repeat(missing) + text;
}
