import { writeFully } from "./output.ts";
import { printable } from "./printable.ts";

export interface LogStyle {
  level: "quiet" | "normal" | "verbose";
  /** Start each line with the date and time, as the Go tools do, instead of with `aep:`. */
  timestamps: boolean;
  output: LogOutput;
}

export interface LogOutput {
  write(text: string): void;
  /** Resolves when aep may exit. */
  flush?(): Promise<void>;
}

const ERASE_LINE = "\r\x1b[K";
const style: LogStyle = {
  level: "normal",
  timestamps: false,
  output: { write: (text) => writeFully(Deno.stderr, text) },
};
let liveLineShown = false;

/** aep's own messages: one line each, on standard error. Control characters are escaped here, for every caller. */
export const log = {
  configure(changes: Partial<LogStyle>): void {
    Object.assign(style, changes);
  },
  error(message: string, details: readonly string[] = []): void {
    write([prefix() + message, ...details].map((line) => `${printable(line)}\n`).join(""));
  },
  warn(message: string): void {
    log.info(`warning: ${message}`);
  },
  info(message: string): void {
    if (style.level !== "quiet") log.error(message);
  },
  debug(message: string): void {
    if (style.level === "verbose") log.error(message);
  },
  /** Lets a hot path skip building a debug message. */
  get verbose(): boolean {
    return style.level === "verbose";
  },
  /** For terminals only: a line that the next message replaces. Empty text just erases it. */
  live(text: string): void {
    if (style.level === "quiet") return;
    // Wrapping is off meanwhile, since only the last row of a wrapped line could be erased.
    write(text && `\x1b[?7l${prefix()}${printable(text)}\x1b[?7h`);
    liveLineShown = text !== "";
  },
  async flush(): Promise<void> {
    await style.output.flush?.();
  },
};

function prefix(): string {
  if (!style.timestamps) return "aep: ";
  return `${new Date().toISOString().slice(0, 19).replaceAll("-", "/").replace("T", " ")} `;
}

function write(text: string): void {
  try {
    style.output.write((liveLineShown ? ERASE_LINE : "") + text);
  } catch {
    // With standard error closed there is nobody to tell, and the app must go on.
  }
  liveLineShown = false;
}
