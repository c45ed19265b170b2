import type { ByteString } from "../values/byte_string.ts";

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
