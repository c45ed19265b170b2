// Turns a template's error into a message with file, line, column and the source line.
import { Failure } from "../base/failure.ts";
import { printable } from "../base/printable.ts";
import type { Source, TemplateError } from "./syntax/source.ts";
import { countRunes, toText } from "./values/byte_string.ts";

/** How much of a long line is shown on each side of the mistake. */
const CONTEXT_BYTES = 60;
/** Only the text that a template gives to `fail` can be longer. */
const MAX_MESSAGE_LENGTH = 1000;

export function report(error: TemplateError, hint?: string): Failure {
  const { message, at, openedAt } = error;
  const source = error.source!;
  const problem = message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH)}…` : message;
  const start = openedAt === undefined ? "" : ` that starts at ${placeOf(source, openedAt)}`;
  return new Failure(`${placeOf(source, at)}: ${problem}${start}${hint ? `; ${hint}` : ""}`, {
    details: excerpt(source, openedAt ?? at),
  });
}

function placeOf({ path, text }: Source, at: number): string {
  let line = 1;
  let start = 0;
  for (let end; (end = text.indexOf("\n", start)) >= 0 && end < at; line++) start = end + 1;
  return `${path}:${line}:${countRunes(text.slice(start, at)) + 1}`;
}

/** The line, and under it a mark at the place. */
function excerpt({ text }: Source, at: number): string[] {
  const before = text.slice(Math.max(at - CONTEXT_BYTES, 0), at).split("\n").at(-1)!;
  const after = text.slice(at, at + CONTEXT_BYTES).split(/\r?\n/)[0]!;
  const shown = (part: string): string => printable(toText(part).replaceAll("\t", " "));
  const left = before.length < CONTEXT_BYTES ? shown(before) : `…${shown(before.replace(/^[\x80-\xbf]+/, ""))}`;
  const right = after.length < CONTEXT_BYTES
    ? shown(after)
    : `${shown(after.replace(/[\xc0-\xff][\x80-\xbf]*$/, ""))}…`;
  return [`  ${left}${right}`, `  ${" ".repeat(Array.from(left).length)}^`];
}
