// Go's `regexp` on byte strings. re2js gives RE2's syntax and its linear time.
import { type Matcher, RE2JS, RE2JSSyntaxException } from "re2js";
import { type ByteString, fromText, splitRunes, toBytes, toText } from "../values/byte_string.ts";
import { FunctionError } from "../values/function.ts";
import { checkStringSize, LimitError } from "../values/limits.ts";
import { withExactClassNames } from "./regexp_classes.ts";

const MAX_PATTERN_KIB = 256;
const MAX_MATCHES = 1_000_000;
const MAX_CACHED = 256;
const REFERENCE = /\$(?:(\$)|\{([\p{L}\p{Nd}_]+)\}|([\p{L}\p{Nd}_]+))/u;
const GROUP_NUMBER = /^(?:0|[1-9]\d*)$/;

/** The start of a named group, or else something in which such text has no meaning: a quotation, escape or class. */
const GROUP_START = /\(\?P?<(\w+)>|\\Q[^]*?(?:\\E|$)|\\[^]|\[\^?\]?(?:\[:\^?\w+:\]|\\[^]|[^\]\\])*/g;

/** Plain text, or the groups that a reference may mean: the first that took part counts. */
type ReplacementPart = ByteString | readonly number[];

const compiled = new Map<ByteString, RE2JS>();

/** Throws a `FunctionError` that says what is wrong, without quoting the pattern. `onMatch` can end a long search. */
export function compileRegexp(pattern: ByteString, onMatch?: () => void): Regexp {
  if (compiled.size >= MAX_CACHED) compiled.clear();
  const program = compiled.get(pattern) ?? compile(pattern);
  compiled.set(pattern, program);
  return new Regexp(program, onMatch);
}

function compile(pattern: ByteString): RE2JS {
  if (pattern.length > MAX_PATTERN_KIB * 1024) {
    throw new LimitError(`the regular expression is longer than the limit of ${MAX_PATTERN_KIB} KiB`);
  }
  const source = toText(pattern);
  if (!source.isWellFormed()) throw new FunctionError("bad regular expression: it is not UTF-8");
  try {
    // Go lets groups share a name and re2js does not, so each gets its place added.
    const withOwnNames = source.replace(GROUP_START, (text, name, at) => name ? `(?P<${name}_${at}>` : text);
    return RE2JS.compile(withExactClassNames(withOwnNames));
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    throw new FunctionError(`bad regular expression: ${error.getDescription()}`);
  }
}

export class Regexp {
  constructor(private readonly program: RE2JS, private readonly onMatch?: () => void) {}

  test(text: ByteString): boolean {
    return this.program.test(toBytes(text));
  }

  /** At most `limit` matches; all of them if it is negative. */
  findAll(text: ByteString, limit: number): ByteString[] {
    return Array.from(this.matches(text, limit), (match) => text.slice(match.start(), match.end()));
  }

  /** At most `limit` pieces, which must not be 0; all of them if it is negative. */
  split(text: ByteString, limit: number): ByteString[] {
    if (text === "" && this.program.pattern() !== "") return [""];
    const pieces: ByteString[] = [];
    let pieceStart = 0;
    let lastMatchStart = 0;
    for (const match of this.matches(text, limit)) {
      if (pieces.length === limit - 1) break;
      lastMatchStart = match.start();
      if (match.end() > 0) pieces.push(text.slice(pieceStart, lastMatchStart));
      pieceStart = match.end();
    }
    // An empty match at the very end leaves no empty piece behind it.
    if (lastMatchStart < text.length) pieces.push(text.slice(pieceStart));
    return pieces;
  }

  /** In `replacement`, `$1`, `${1}`, `$name` and `${name}` stand for groups, and `$$` for a dollar sign. */
  replaceAll(text: ByteString, replacement: ByteString): ByteString {
    return this.replaceWith(text, this.parseReplacement(replacement));
  }

  replaceAllLiteral(text: ByteString, replacement: ByteString): ByteString {
    return this.replaceWith(text, [replacement]);
  }

  private replaceWith(text: ByteString, parts: readonly ReplacementPart[]): ByteString {
    let result = "";
    let done = 0;
    for (const match of this.matches(text, -1)) {
      result += text.slice(done, match.start());
      for (const part of parts) {
        result += typeof part === "string" ? part : captured(text, match, part);
        checkStringSize(result.length);
      }
      done = match.end();
    }
    return result + text.slice(done);
  }

  private parseReplacement(replacement: ByteString): ReplacementPart[] {
    // Each piece of plain text is followed by the three alternatives of a reference.
    return toText(replacement).split(REFERENCE).flatMap((piece: string | undefined, index) => {
      if (!piece) return [];
      return [index % 4 < 2 ? fromText(piece) : this.groupsCalled(piece)];
    });
  }

  private groupsCalled(name: string): number[] {
    if (GROUP_NUMBER.test(name)) return Number(name) <= this.program.groupCount() ? [Number(name)] : [];
    return Object.entries(this.program.namedGroups())
      .filter(([placedName]) => placedName.replace(/_\d+$/, "") === name)
      .map(([, group]) => group);
  }

  /** Yields the same matcher each time, placed at the next match. */
  private *matches(text: ByteString, limit: number): Generator<Matcher> {
    const matcher = this.program.matcher(toBytes(text));
    let previousEnd = -1;
    for (let at = 0, count = 0; count !== limit && at <= text.length && matcher.find(at);) {
      const end = matcher.end();
      const isEmpty = matcher.start() === end;
      // An empty match right behind another match does not count.
      if (!isEmpty || end !== previousEnd) {
        if (++count > MAX_MATCHES) throw new LimitError(`there are more than the limit of ${MAX_MATCHES} matches`);
        this.onMatch?.();
        yield matcher;
      }
      previousEnd = end;
      at = isEmpty ? end + (splitRunes(text.slice(end, end + 4))[0]?.length ?? 1) : end;
    }
  }
}

function captured(text: ByteString, match: Matcher, groups: readonly number[]): ByteString {
  const group = groups.find((group) => match.start(group) >= 0);
  return group === undefined ? "" : text.slice(match.start(group), match.end(group));
}
