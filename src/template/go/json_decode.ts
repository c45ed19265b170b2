// Go's `json.Unmarshal` into an empty interface: every number is a float64.
import { type ByteString, decodeRune, encodeRune, fromText, mapRunes } from "../values/byte_string.ts";
import { FunctionError } from "../values/function.ts";
import { checkItemCount, checkNesting } from "../values/limits.ts";
import { dict, Float, list, type Value } from "../values/value.ts";

export interface DecodeOptions {
  /** Accept a comma before `]` and `}`. */
  trailingCommas?: boolean;
  /** Read a number that no float64 can hold as nil, instead of failing. */
  hugeAsNil?: boolean;
}

const BYTE_ORDER_MARK = /^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/;
const SPACE = /[ \t\r\n]*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y;
const WORD = /true|false|null/y;
const PLAIN_TEXT = /[^"\\\0-\x1f]+/y;
/** The bound keeps the matcher's stack small. A surrogate pair is never cut in two. */
const ESCAPES =
  /(?:\\u[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}|\\u[\da-fA-F]{4}|\\["\\/bfnrt]|[ !#-[\]-~]){1,4096}/y;

/** Throws a `FunctionError` that gives the place of the fault, and none of the text. */
export function decodeJson(text: ByteString, options: DecodeOptions = {}): Value {
  return new Decoder(text, options).document();
}

class Decoder {
  private at = 0;

  constructor(private readonly text: ByteString, private readonly options: DecodeOptions) {}

  document(): Value {
    if (BYTE_ORDER_MARK.test(this.text)) {
      throw new FunctionError("the text is not JSON: it starts with a byte-order mark; save it as plain UTF-8");
    }
    const value = this.value(0);
    this.match(SPACE);
    return this.at === this.text.length ? value : this.fail("the end");
  }

  private value(depth: number): Value {
    checkNesting(depth);
    if (this.take('"')) return this.restOfString();
    if (this.take("[")) return list(this.items("]", () => this.value(depth + 1)));
    if (this.take("{")) return dict(this.items("}", () => [this.key(), this.value(depth + 1)] as const));
    const word = this.match(WORD);
    if (word) return JSON.parse(word);
    const number = Number(this.match(NUMBER) ?? this.fail("a value"));
    if (Number.isFinite(number)) return new Float(number);
    return this.options.hugeAsNil ? null : this.fail("a number that fits a float64");
  }

  private items<Item>(closer: string, readItem: () => Item): Item[] {
    const items: Item[] = [];
    if (this.take(closer)) return items;
    do {
      if (this.options.trailingCommas && items.length > 0 && this.take(closer)) return items;
      checkItemCount(items.push(readItem()));
    } while (this.take(","));
    return this.take(closer) ? items : this.fail(`a comma or ${closer}`);
  }

  private key(): ByteString {
    const key = this.take('"') ? this.restOfString() : this.fail("a key in double quotes");
    return this.take(":") ? key : this.fail("a colon");
  }

  private restOfString(): ByteString {
    let text = "";
    while (this.text[this.at] !== '"') {
      const plain = this.match(PLAIN_TEXT);
      text += plain ? mapRunes(plain, /[\x80-\xff]/, (character) => encodeRune(decodeRune(character))) : this.escapes();
    }
    this.at++;
    return text;
  }

  /** With any ASCII text between them. */
  private escapes(): ByteString {
    const source = this.match(ESCAPES) ?? this.fail("text or a closing quote");
    return fromText(JSON.parse(`"${source}"`).toWellFormed());
  }

  /** Skips white space, then `mark` if it is next. */
  private take(mark: string): boolean {
    if (this.text[this.at]! <= " ") this.match(SPACE);
    if (this.text[this.at] !== mark) return false;
    this.at++;
    return true;
  }

  private match(pattern: RegExp): string | undefined {
    const start = pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return undefined;
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  private fail(expected: string): never {
    const place = this.at < this.text.length ? `at byte ${this.at + 1}` : "at its end";
    throw new FunctionError(`the text is not JSON: expected ${expected} ${place}`);
  }
}
