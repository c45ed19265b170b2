/** aep's own exit codes. A command that ran gives its own code instead. */
export const ExitCode = {
  failure: 1,
  usage: 2,
  timeout: 124,
  notExecutable: 126,
  notFound: 127,
  signalBase: 128,
} as const;

/** An expected failure. main.ts prints its message, with no stack trace, and exits with its code. */
export class Failure extends Error {
  readonly exitCode: number;
  /** Further lines, such as the source line of a template error. */
  readonly details: readonly string[];

  constructor(message: string, options: { exitCode?: number; details?: readonly string[]; cause?: unknown } = {}) {
    super(message, { cause: options.cause });
    this.exitCode = options.exitCode ?? ExitCode.failure;
    this.details = options.details ?? [];
  }
}

/** aep was told to stop while no command ran. main.ts exits with the code, and prints nothing. */
export class Stopped extends Error {
  readonly exitCode: number;

  constructor(exitCode: number) {
    super("stopped by a signal");
    this.exitCode = exitCode;
  }

  static by(signal: number): Stopped {
    return new Stopped(ExitCode.signalBase + signal);
  }
}

export function usageFailure(message: string): Failure {
  return new Failure(message, { exitCode: ExitCode.usage });
}

/** For a file that an option names: failing to read it makes the option a bad one. Other errors stay as they are. */
export function asUsageFailure(error: unknown): unknown {
  return error instanceof Failure ? new Failure(error.message, { exitCode: ExitCode.usage, cause: error }) : error;
}

/**
 * Thrown by a parser of option values. The message says only what is wrong and what would be right
 * ("expected a duration such as 10s"): the caller adds the option, the value and its source.
 */
export class BadValue extends Error {}

/** The cause alone, for the end of a message: "no such file or directory". */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const system = /^(.*?) \(os error \d+\)/.exec(message)?.[1];
  return system === undefined ? message : system.charAt(0).toLowerCase() + system.slice(1);
}
