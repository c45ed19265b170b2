import { Failure, reasonOf, Stopped } from "../base/failure.ts";
import { log } from "../base/log.ts";

/** Whatever went wrong, as something to log and survive. A stop is thrown on. */
export function survivable(error: unknown): Failure {
  if (error instanceof Stopped) throw error;
  return error instanceof Failure ? error : new Failure(reasonOf(error), { cause: error });
}

/** The result of `work`, or undefined once its failure has been logged. */
export async function logFailure<Result>(work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    const { message, details } = survivable(error);
    log.error(message, details);
    return undefined;
  }
}
