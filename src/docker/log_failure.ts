import { Failure } from "../base/failure.ts";
import { log } from "../base/log.ts";

/** The result of `work`, or undefined once its `Failure` has been logged. A stop passes through. */
export async function logFailure<Result>(work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    log.error(error.message, error.details);
    return undefined;
  }
}
