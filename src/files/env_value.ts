// The part after `NAME=`, in each of the two formats.

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", "\n": "" };
const UNCLOSED = "the quote that opens here is never closed";

export interface Value {
  readonly value: string;
  /** A comment began in the middle of a word, which is seldom what was meant. */
  readonly wasCut?: boolean;
}

export interface ValueContext {
  /** The lines after this one, of which a value may take some. */
  readonly lines: Lines;
  readonly multiline: boolean;
  readonly refuse: (problem: string) => never;
}

export class Lines {
  readonly #lines: readonly string[];
  /** Of the line that was taken last, counting from 1. */
  number = 0;

  constructor(text: string) {
    this.#lines = text.split("\n");
  }

  take(): string | undefined {
    return this.#lines[this.number++];
  }

  /** The indented lines that come next, each with the line break before it. Blank ones at the end are left out. */
  takeIndented(): string {
    const taken: string[] = [];
    while (/^[ \t\f]/.test(this.#lines[this.number] ?? "")) taken.push(`\n${this.take()}`);
    return taken.slice(0, taken.findLastIndex((line) => /\S/.test(line)) + 1).join("");
  }
}

/** As powerman/dockerize reads it, except that quotes around a value also protect `#` and `;`. */
export function iniValue(rest: string, context: ValueContext): Value {
  const text = rest.trim();
  const fence = ['"""', "`"].find((fence) => text.startsWith(fence));
  if (fence !== undefined) return { value: readFenced(rest.trimStart().slice(fence.length), fence, context) };
  const quoted = /^(?:"([^"]*)"|'([^']*)')\s*(?:[#;]|$)/.exec(text);
  if (quoted !== null) return { value: quoted[1] ?? quoted[2]! };
  if (text.endsWith("\\")) return { value: readContinued(text, context.lines) };
  const bare = text.split(/[#;]/, 1)[0]!;
  return {
    value: bare.trim() + (context.multiline ? context.lines.takeIndented() : ""),
    wasCut: bare !== text && !/\s/.test(rest[rest.search(/[#;]/) - 1] ?? ""),
  };
}

/** As a shell reads it, except that nothing is expanded, a value needs no quotes, and `"\n"` is a line break. */
export function dotenvValue(rest: string, context: ValueContext): Value {
  if (!/^\s*["']/.test(rest)) {
    return { value: rest.split(/\s#/, 1)[0]!.trim() + (context.multiline ? context.lines.takeIndented() : "") };
  }
  let value = "";
  let left = rest.trimStart();
  // Quoted pieces may follow each other, as in a shell's 'it'\''s'.
  while (/^\\?["']/.test(left)) {
    const [piece, after] = left.startsWith("\\") ? [left[1]!, left.slice(2)] : readQuoted(left, context);
    value += piece;
    left = after;
  }
  if (!/^\s*(?:[#;]|$)/.test(left)) context.refuse("expected the end of the line after the closing quote");
  return { value };
}

function readFenced(start: string, fence: string, { lines, refuse }: ValueContext): string {
  let value = "";
  let line = start;
  for (; !line.includes(fence); line = lines.take() ?? refuse(UNCLOSED)) value += `${line}\n`;
  return value + line.slice(0, line.lastIndexOf(fence));
}

function readContinued(start: string, lines: Lines): string {
  let value = "";
  let line = start;
  for (; line.endsWith("\\"); line = lines.take()?.trim() ?? "") value += line.slice(0, -1);
  return value + line;
}

/** `start` begins with the opening quote. Gives the text inside, and the rest of the line on which it closes. */
function readQuoted(start: string, { lines, refuse }: ValueContext): [inside: string, after: string] {
  const mark = start[0]!;
  let inside = "";
  for (let line = start.slice(1);; line = lines.take() ?? refuse(UNCLOSED)) {
    let end = 0;
    while (end < line.length && line[end] !== mark) end += mark === '"' && line[end] === "\\" ? 2 : 1;
    inside += line.slice(0, end);
    if (end < line.length) return [mark === '"' ? resolveEscapes(inside) : inside, line.slice(end + 1)];
    inside += "\n";
  }
}

function resolveEscapes(text: string): string {
  return text.replace(/\\([nrt\n"\\$`])/g, (_, character: string) => ESCAPES[character] ?? character);
}
