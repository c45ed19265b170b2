import type { ByteString } from "../values/byte_string.ts";
import { FunctionError } from "../values/function.ts";

const EXHAUSTION = ["call stack", "string length", "array length", "maximum size"];

export interface Source {
  /** As the user gave it, for messages. */
  readonly path: string;
  readonly text: ByteString;
}

/** A mistake in a template, at a byte offset. The message is ordinary text and holds no variable's value. */
export class TemplateError extends Error {
  /** Filled in on the way up, by whoever knows which file the offset belongs to. */
  source: Source | undefined;
  /** The name, when the mistake is a function that does not exist. */
  unknownFunction: string | undefined;

  /** `openedAt` is the start of whatever was left unfinished at `at`. */
  constructor(message: string, readonly at: number, readonly openedAt?: number) {
    super(message);
  }
}

/** Gives a function's failure its place. JavaScript's own refusals of depth and size count as failures too. */
export function located(error: unknown, at: number, prefix = ""): unknown {
  if (error instanceof FunctionError) return new TemplateError(prefix + error.message, at);
  // No regular expression here: compiling one needs stack, and says so with a SyntaxError when there is none.
  if (
    (error instanceof RangeError || error instanceof SyntaxError) &&
    EXHAUSTION.some((words) => error.message.includes(words))
  ) {
    return new TemplateError(`${prefix}the template or its values are too large or nested too deeply`, at);
  }
  return error;
}
