// The stated limits of a template. docs/templates.md lists them.
import { FunctionError } from "./function_error.ts";

const MEBIBYTE = 1024 * 1024;

/** For a template's source, and a file that it reads. */
export const MAX_FILE_BYTES = 16 * MEBIBYTE;
/** For one string, and for the output. */
export const MAX_STRING_BYTES = 64 * MEBIBYTE;
/** For one list or map. */
export const MAX_ITEMS = 4_000_000;
/** For blocks within each other, and for lists and maps within each other. */
export const MAX_NESTING = 1000;
export const MAX_PARENTHESES = 250;
/** For the words, symbols and pieces of text in one template. */
export const MAX_TOKENS = 2_000_000;
/** For templates that call templates: Go's own bound. */
export const MAX_CALL_DEPTH = 100_000;
/** For templates that a function runs, each of which takes JavaScript's stack. */
export const MAX_EXECUTE_DEPTH = 500;
/** For the actions, turns of loops and function calls of one rendering. */
export const MAX_STEPS = 100_000_000;
/** Making a large list or map counts too, or a loop that never stops appending would run for days. */
export const ITEMS_PER_STEP = 4;
/** For all the values of a rendering together. */
export const MAX_MEMORY_BYTES = 512 * MEBIBYTE;

/** Past a limit. A function that turns its errors into an empty result lets this one through. */
export class LimitError extends FunctionError {}

/** Call it before making a string of that many bytes. */
export function checkStringSize(bytes: number): void {
  if (bytes > MAX_STRING_BYTES) {
    throw new LimitError(`the text would be larger than the limit of ${MAX_STRING_BYTES / MEBIBYTE} MiB`);
  }
}

/** Call it before making a list or map of that many items. */
export function checkItemCount(count: number): void {
  if (count > MAX_ITEMS) throw new LimitError(`the result would have more than the limit of ${MAX_ITEMS} items`);
}

/** Call it on each level of a walk through a value, which `set` can make endless. */
export function checkNesting(depth: number): void {
  if (depth > MAX_NESTING) {
    throw new LimitError(`the value holds itself, or is nested deeper than the limit of ${MAX_NESTING}`);
  }
}

export function checkMemory(bytes: number): void {
  if (bytes > MAX_MEMORY_BYTES) {
    throw new LimitError(`the template needs more memory than the limit of ${MAX_MEMORY_BYTES / MEBIBYTE} MiB`);
  }
}
