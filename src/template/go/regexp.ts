// Go's `regexp` on byte strings. re2js gives RE2's syntax and its linear time.
import { type Matcher, RE2JS, RE2JSSyntaxException } from "re2js";
import { type ByteString, fromText, splitRunes, toBytes, toText } from "../values/byte_string.ts";
import { FunctionError } from "../values/function.ts";
import { checkItemCount, checkStringSize, LimitError } from "../values/limits.ts";

const MAX_PATTERN_KIB = 256;
const MAX_CACHED = 256;
const REFERENCE = /\$(?:(\$)|\{([\p{L}\p{Nd}_]+)\}|([\p{L}\p{Nd}_]+))/u;
const GROUP_NUMBER = /^(?:0|[1-9]\d*)$/;

const compiled = new Map<ByteString, Regexp>();

/** Throws a `FunctionError` that says what is wrong, without quoting the pattern. */
export function compileRegexp(pattern: ByteString): Regexp {
  if (compiled.size >= MAX_CACHED) compiled.clear();
  const regexp = compiled.get(pattern) ?? new Regexp(compile(pattern));
  compiled.set(pattern, regexp);
  return regexp;
}

function compile(pattern: ByteString): RE2JS {
  if (pattern.length > MAX_PATTERN_KIB * 1024) {
    throw new LimitError(`the regular expression is longer than the limit of ${MAX_PATTERN_KIB} KiB`);
  }
  const source = toText(pattern);
  if (!source.isWellFormed()) throw new FunctionError("bad regular expression: it is not UTF-8");
  try {
    return RE2JS.compile(source);
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    throw new FunctionError(`bad regular expression: ${error.getDescription()}`);
  }
}

export class Regexp {
  constructor(private readonly program: RE2JS) {}

  test(text: ByteString): boolean {
    return this.program.test(toBytes(text));
  }

  /** At most `limit` matches; all of them if it is negative. */
  findAll(text: ByteString, limit: number): ByteString[] {
    const found: ByteString[] = [];
    for (const match of this.matches(text, limit)) checkItemCount(found.push(text.slice(match.start(), match.end())));
    return found;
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
      if (match.end() > 0) checkItemCount(pieces.push(text.slice(pieceStart, lastMatchStart)));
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

  private replaceWith(text: ByteString, parts: readonly (ByteString | number)[]): ByteString {
    let result = "";
    let done = 0;
    for (const match of this.matches(text, -1)) {
      result += text.slice(done, match.start());
      for (const part of parts) {
        // A group that took no part is at -1 to -1, which is empty.
        result += typeof part === "string" ? part : text.slice(match.start(part), match.end(part));
        checkStringSize(result.length);
      }
      done = match.end();
    }
    return result + text.slice(done);
  }

  /** Plain text, and the numbers of groups. A group that does not exist stands for nothing. */
  private parseReplacement(replacement: ByteString): (ByteString | number)[] {
    const names = new Map(Object.entries(this.program.namedGroups()));
    return toText(replacement).split(REFERENCE).flatMap((piece: string | undefined, index): (ByteString | number)[] => {
      if (!piece) return [];
      if (index % 4 < 2) return [fromText(piece)];
      const group = GROUP_NUMBER.test(piece) ? Number(piece) : names.get(piece) ?? Infinity;
      return group <= this.program.groupCount() ? [group] : [];
    });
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
        count++;
        yield matcher;
      }
      previousEnd = end;
      at = isEmpty ? end + (splitRunes(text.slice(end, end + 4))[0]?.length ?? 1) : end;
    }
  }
}
