import { dotenvValue, iniValue, Lines, type Value } from "./env_value.ts";

/** The section of the lines that come before any header. A `[DEFAULT]` header adds to it. */
export const TOP_SECTION = "DEFAULT";
const EXPORT = /^export[ \t]+(?![\s=:])/;
const QUOTED_NAME = /^(["`])([^"`]*)\1\s*[=:]/;

export interface EnvEntry extends Value {
  readonly line: number;
}

/** Variables by name, by section. */
export type EnvSections = Map<string, Map<string, EnvEntry>>;

export interface EnvSyntax {
  /** The two disagree on `a#b` and `"a\nb"`. A line that starts with `export` is always read the .env way. */
  readonly format: "ini" | "dotenv";
  /** Indented lines continue a value that has no quotes. */
  readonly multiline: boolean;
}

/** Says what is wrong without quoting the line, which may hold a secret. */
export class BadEnvLine extends Error {
  constructor(readonly line: number, problem: string) {
    super(problem);
  }
}

/** A pipe, a URL or a mounted secret seldom has a telling name, but no INI file exports anything. */
export function formatOf(path: string, text: string): EnvSyntax["format"] {
  if (/\.ini$/i.test(path)) return "ini";
  return /\.env(\.[^/]*)?$/i.test(path) || /^export[ \t]+\w+=/m.test(text) ? "dotenv" : "ini";
}

/** `text` has `\n` line ends. What is no valid INI but a valid .env file, such as a quoted key, is read as that. */
export function parseEnvFile(text: string, syntax: EnvSyntax): EnvSections {
  try {
    return parseAs(text, syntax);
  } catch (error) {
    if (syntax.format === "dotenv") throw error;
    try {
      return parseAs(text, { ...syntax, format: "dotenv" });
    } catch {
      throw error;
    }
  }
}

function parseAs(text: string, syntax: EnvSyntax): EnvSections {
  let section = new Map<string, EnvEntry>();
  const sections: EnvSections = new Map([[TOP_SECTION, section]]);
  const lines = new Lines(text);
  for (let raw = lines.take(); raw !== undefined; raw = lines.take()) {
    const content = raw.trimStart();
    const line = lines.number;
    const refuse = (problem: string): never => {
      throw new BadEnvLine(line, problem);
    };
    if (content === "" || content.startsWith("#") || content.startsWith(";")) continue;
    if (content.startsWith("[")) {
      const name = sectionName(content) ?? refuse("expected a section header such as [name]");
      sections.set(name, section = sections.get(name) ?? new Map());
      continue;
    }
    const assignment = content.replace(EXPORT, "");
    const isExported = assignment !== content;
    // A shell's `export NAME` sets nothing.
    if (isExported && /^\w+\s*$/.test(assignment)) continue;
    const [name, rest] = splitAssignment(assignment) ?? refuse(
      raw !== content && !syntax.multiline
        ? "expected NAME=value; pass --multiline if this indented line continues a value"
        : "expected NAME=value",
    );
    const isDotenv = isExported || syntax.format === "dotenv";
    if (name === "" || (isDotenv ? /[=\s]/ : /=/).test(name)) refuse("expected a variable's name before the value");
    const value = (isDotenv ? dotenvValue : iniValue)(rest, { lines, multiline: syntax.multiline, refuse });
    section.set(name, { ...value, line });
  }
  return sections;
}

function sectionName(header: string): string | undefined {
  const end = header.replace(/\]\s*[#;].*/s, "]").lastIndexOf("]");
  return header.slice(1, Math.max(end, 1)).trim() || undefined;
}

function splitAssignment(text: string): [name: string, rest: string] | undefined {
  const quoted = QUOTED_NAME.exec(text);
  if (quoted !== null) return [quoted[2]!.trim(), text.slice(quoted[0].length)];
  const separator = text.search(/[=:]/);
  return separator < 0 ? undefined : [text.slice(0, separator).trim(), text.slice(separator + 1)];
}
