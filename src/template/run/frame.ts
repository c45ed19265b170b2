import type { CallContext } from "../values/function.ts";
import type { Value } from "../values/value.ts";

/** The rendering as a whole, as an expression sees it. */
export interface Run extends CallContext {
  /** Counts a function call, and holds its result to the limits. */
  account(result: Value): void;
}

/** One call of one template. Each variable, and each meaning of the dot, has a slot that the compiler chose. */
export interface Frame {
  readonly slots: Value[];
  readonly run: Run;
}

export type Expression = (frame: Frame) => Value;

/** `$`, and the dot at the start of a template. */
export const ROOT_SLOT = 0;
export const FIRST_DOT_SLOT = 1;
