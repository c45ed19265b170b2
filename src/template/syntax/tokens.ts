import { quote } from "../../base/printable.ts";
import { toText } from "../values/byte_string.ts";
import { MAX_TOKENS } from "../values/limits.ts";
import type { Lexer, Token } from "./lexer.ts";
import { TemplateError } from "./source.ts";

/** The parser's place in the tokens. They are read only when needed, so the first mistake is the one reported. */
export class Tokens {
  readonly #ahead: Token[] = [];
  #count = 0;

  constructor(readonly lexer: Lexer) {}

  peek(distance = 0): Token {
    while (this.#ahead.length <= distance) this.#ahead.push(this.lexer.next());
    return this.#ahead[distance]!;
  }

  next(): Token {
    const token = this.#ahead.shift() ?? this.lexer.next();
    if (++this.#count > MAX_TOKENS) {
      throw new TemplateError(`the template has more than the limit of ${MAX_TOKENS} words and symbols`, token.at);
    }
    return token;
  }

  /** Takes the next token if it is that one. */
  skip(kind: "word" | "symbol", text: string): boolean {
    const token = this.peek();
    return token.kind === kind && token.text === text && Boolean(this.next());
  }

  expect(kind: Token["kind"], place: string): Token {
    const token = this.next();
    if (token.kind !== kind) throw unexpected(token, place);
    return token;
  }
}

export function unexpected(token: Token, place: string): TemplateError {
  return new TemplateError(
    `unexpected ${token.kind === "string" ? "string" : quote(toText(token.text))} in ${place}`,
    token.at,
  );
}

/** Counts how deep the parser is, since each level takes JavaScript's stack, now and when compiling. */
export class Nesting {
  #depth = 0;

  constructor(readonly what: string, readonly limit: number) {}

  enter(at: number): void {
    if (++this.#depth > this.limit) {
      throw new TemplateError(`${this.what} are nested deeper than the limit of ${this.limit}`, at);
    }
  }

  leave(): void {
    this.#depth--;
  }
}
