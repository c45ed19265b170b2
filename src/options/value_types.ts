import { parseDuration } from "../base/duration.ts";
import { BadValue } from "../base/failure.ts";
import { suggestion } from "../base/nearest.ts";

export interface ValueType<T> {
  /** Stands for the value in help. A switch has none, and takes a value only with `=`. */
  readonly placeholder?: string;
  readonly choices?: readonly string[];
  /** Throws `BadValue`. */
  parse(text: string): T;
  /** Present when one value is itself a list: turns a YAML list into the text that a flag would hold. */
  joinList?(items: readonly string[]): string;
}

export const LINES = /\r?\n/;
export const LINES_OR_COMMAS = /\s*[,\n]\s*/;
export const SPACES_OR_COMMAS = /[\s,]+/;

export const TEXT: ValueType<string> = { placeholder: "TEXT", parse: (text) => text };

export const PATH: ValueType<string> = {
  placeholder: "FILE",
  parse(text: string): string {
    if (text === "") throw new BadValue("expected a path");
    return text;
  },
};

export const COMMA_LIST: ValueType<string> = { ...TEXT, placeholder: "LIST", joinList: (items) => items.join(",") };

/** In milliseconds. */
export const DURATION: ValueType<number> = { placeholder: "DURATION", parse: (text) => parseDuration(text.trim()) };

/** A number of seconds, as App::aep takes it, or a duration. In milliseconds. */
export const SECONDS: ValueType<number> = amountOf("SECONDS", "s");
export const MILLISECONDS: ValueType<number> = amountOf("MS", "ms");

export const SWITCH: ValueType<boolean> = {
  parse(text: string): boolean {
    // Every start reads some defaults, and a pattern's first use is slow.
    if (text === "false") return false;
    if (/^(1|t|true|y|yes|on)$/i.test(text.trim())) return true;
    if (/^(0|f|false|n|no|off)$/i.test(text.trim())) return false;
    throw new BadValue("expected true or false");
  },
};

export const PORT: ValueType<number> = { ...integer(1, 65535), placeholder: "PORT" };

export function integer(min: number, max: number): ValueType<number> {
  return {
    placeholder: "N",
    parse(text: string): number {
      const value = /^[+-]?\d+$/.test(text.trim()) ? Number(text) : NaN;
      if (!(value >= min && value <= max)) throw new BadValue(`expected a whole number from ${min} to ${max}`);
      return value;
    },
  };
}

export function oneOf<const Choice extends string>(...choices: Choice[]): ValueType<Choice> {
  return {
    placeholder: choices.join("|"),
    choices,
    parse(text: string): Choice {
      const choice = choices.find((choice) => choice === text.trim().toLowerCase());
      if (choice === undefined) throw new BadValue(`expected one of ${choices.join(", ")}${suggestion(text, choices)}`);
      return choice;
    },
  };
}

function amountOf(placeholder: string, unit: string): ValueType<number> {
  return { placeholder, parse: (text) => parseDuration(text.trim().replace(/^[\d.]+$/, `$&${unit}`)) };
}
