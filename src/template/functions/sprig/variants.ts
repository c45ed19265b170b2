// Many Sprig functions come in two forms: `mustX` fails where `x` may hide the failure.
import { FunctionError, type FunctionTable } from "../../values/function.ts";
import { LimitError } from "../../values/limits.ts";

/** Adds `mustX` for each `x`, for functions whose two forms fail alike. */
export function withMustForms(functions: FunctionTable): FunctionTable {
  const mustForms = Object.entries(functions).map((
    [name, run],
  ) => [`must${name[0]!.toUpperCase()}${name.slice(1)}`, run]);
  return { ...functions, ...Object.fromEntries(mustForms) };
}

/** The result of `work`, or `fallback` if it fails for any reason but a limit. */
export function orElse<Result>(fallback: Result, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof FunctionError && !(error instanceof LimitError)) return fallback;
    throw error;
  }
}
