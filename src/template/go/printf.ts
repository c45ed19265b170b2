// Go's fmt.Sprintf: reads the format and hands each argument to its verb. Mistakes show in the text, as in Go.
import { type ByteString, decodeRune, encodeRune, runeAt } from "../values/byte_string.ts";
import { checkStringSize } from "../values/limits.ts";
import { integerOf, typeName, type Value } from "../values/value.ts";
import type { Directive } from "./directive.ts";
import { formatValue, joinChecked } from "./print.ts";
import { formatArgument } from "./verbs.ts";

/** Go's own bound on a width, a precision and an argument's number. */
const MAX_NUMBER = 1_000_000;

export function sprintf(format: ByteString, values: readonly Value[]): ByteString {
  return new FormatReader(format, values).read();
}

class FormatReader {
  #text = "";
  #at = 0;
  #nextValue = 0;
  /** Once any argument is picked by number, unused ones are no mistake. */
  #isReordered = false;
  #hasBadIndex = false;
  /** Whether the last thing read was an argument's number, such as `[2]`. */
  #afterIndex = false;
  #lastClose: number | undefined;

  constructor(readonly format: ByteString, readonly values: readonly Value[]) {}

  read(): ByteString {
    const { format, values } = this;
    for (let percent; (percent = format.indexOf("%", this.#at)) >= 0;) {
      this.#text += format.slice(this.#at, percent);
      this.#at = percent + 1;
      const value = values[this.#nextValue];
      if (typeof value === "string" && (this.#skip("s") || this.#skip("v"))) {
        this.#text += value;
        this.#nextValue++;
      } else {
        this.#directive();
      }
      checkStringSize(this.#text.length);
    }
    this.#text += format.slice(this.#at);
    if (this.#isReordered || this.#nextValue >= values.length) return this.#text;
    const extra = (value: Value): ByteString => (value === null ? "" : `${typeName(value)}=`) + formatValue(value);
    return `${this.#text}%!(EXTRA ${joinChecked(values.slice(this.#nextValue), extra, ", ")})`;
  }

  #directive(): void {
    this.#hasBadIndex = false;
    const directive = this.#flags();
    this.#index();
    this.#width(directive);
    if (this.#at + 1 < this.format.length && this.#skip(".")) this.#precision(directive);
    if (!this.#afterIndex) this.#index();
    if (this.#at >= this.format.length) {
      this.#text += "%!(NOVERB)";
      return;
    }
    const written = runeAt(this.format, this.#at);
    this.#at += written.length;
    const verb = directive.verb = encodeRune(decodeRune(written));
    if (verb === "%") this.#text += "%";
    else if (this.#hasBadIndex) this.#text += `%!${verb}(BADINDEX)`;
    else if (this.#nextValue >= this.values.length) this.#text += `%!${verb}(MISSING)`;
    else this.#text += formatArgument(this.values[this.#nextValue++], directive);
  }

  #flags(): Directive {
    const start = this.#at;
    while ("#0+- ".includes(this.format[this.#at] ?? "end")) this.#at++;
    const flags = this.format.slice(start, this.#at);
    return {
      verb: "",
      sharp: flags.includes("#"),
      zero: flags.includes("0"),
      plus: flags.includes("+"),
      minus: flags.includes("-"),
      space: flags.includes(" "),
      width: 0,
      precision: undefined,
    };
  }

  #width(directive: Directive): void {
    if (this.#skip("*")) {
      const width = this.#numberFromValue();
      if (width === undefined) this.#text += "%!(BADWIDTH)";
      directive.width = Math.abs(width ?? 0);
      directive.minus ||= (width ?? 0) < 0;
    } else {
      const width = this.#number();
      this.#hasBadIndex ||= this.#afterIndex && width !== undefined;
      directive.width = width ?? 0;
    }
  }

  #precision(directive: Directive): void {
    this.#hasBadIndex ||= this.#afterIndex;
    this.#index();
    if (this.#skip("*")) {
      const precision = this.#numberFromValue() ?? -1;
      if (precision < 0) this.#text += "%!(BADPREC)";
      else directive.precision = precision;
    } else {
      directive.precision = this.#number() ?? 0;
    }
  }

  #index(): void {
    this.#afterIndex = false;
    if (this.format[this.#at] !== "[") return;
    this.#isReordered = true;
    this.#lastClose ??= this.format.lastIndexOf("]");
    const isClosed = this.#lastClose > this.#at && this.format.length - this.#at > 2;
    const close = isClosed ? this.format.indexOf("]", this.#at) : -1;
    const digits = close < 0 ? "" : this.format.slice(this.#at + 1, close);
    this.#at = Math.max(close, this.#at) + 1;
    this.#afterIndex = /^\d+$/.test(digits) && Number(digits.slice(0, -1)) <= MAX_NUMBER;
    const position = Number(digits);
    if (this.#afterIndex && position >= 1 && position <= this.values.length) this.#nextValue = position - 1;
    else this.#hasBadIndex = true;
  }

  /** A number that is far too large swallows the rest of the format. */
  #number(): number | undefined {
    let number: number | undefined;
    for (let digit; (digit = this.format.charCodeAt(this.#at) - 48) >= 0 && digit <= 9; this.#at++) {
      if ((number ??= 0) > MAX_NUMBER) {
        this.#at = this.format.length;
        return undefined;
      }
      number = number * 10 + digit;
    }
    return number;
  }

  #numberFromValue(): number | undefined {
    this.#afterIndex = false;
    if (this.#nextValue >= this.values.length) return undefined;
    const number = Number(integerOf(this.values[this.#nextValue++]));
    return Math.abs(number) <= MAX_NUMBER ? number : undefined;
  }

  #skip(character: string): boolean {
    const isThere = this.format[this.#at] === character;
    if (isThere) this.#at++;
    return isThere;
  }
}
