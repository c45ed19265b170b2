// A layout is the reference time, Mon Jan 2 15:04:05 MST 2006, written the way that a date should look.
import { LimitError } from "../values/limits.ts";

const MAX_LAYOUT_KIB = 64;
const FIELD =
  /(January|Jan(?![a-z])|Monday|Mon(?![a-z])|MST|0[1-6]|002|15|2006|[1-5]|_2(?!006)|__2|PM|pm|[-Z]07(?:0000|:00:00|00|:00)?|[.,](?:0+|9+)(?!\d))/;

export const RFC3339_NANO = "2006-01-02T15:04:05.999999999Z07:00";

/** Plain text at the even places and fields at the odd ones. */
export function splitLayout(layout: string): string[] {
  if (layout.length > MAX_LAYOUT_KIB * 1024) {
    throw new LimitError(`the layout is longer than the limit of ${MAX_LAYOUT_KIB} KiB`);
  }
  return layout.split(FIELD);
}

export function isFractionField(field: string): boolean {
  return field[0] === "." || field[0] === ",";
}

export function isOffsetField(field: string): boolean {
  return field[0] === "-" || field[0] === "Z";
}
