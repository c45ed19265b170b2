// Go's `json.Marshal`.
import { type ByteString, decodeRune, splitRunes } from "../values/byte_string.ts";
import { FunctionError } from "../values/function.ts";
import { checkNesting, checkStringSize } from "../values/limits.ts";
import { Float, GoMap, Integer, Pointer, Slice, sortedKeys, Struct, typeName, type Value } from "../values/value.ts";
import { textOfByteSlice } from "./byte_slice.ts";

export interface EncodeOptions {
  /** One level of indentation. Without it, all is on one line. */
  indent?: string;
  /** Leave `<`, `>` and `&` as they are. */
  rawHtml?: boolean;
}

const NEEDS_CARE = /[\0-\x1f"\\]|[\x80-\xff]+/g;
const NEEDS_CARE_IN_HTML = /[\0-\x1f"\\<>&]|[\x80-\xff]+/g;
/** U+2028 and U+2029. */
const LINE_SEPARATOR = /^\xe2\x80[\xa8\xa9]/;

/** Throws a `FunctionError` for a value that JSON cannot hold. */
export function encodeJson(value: Value, options: EncodeOptions = {}): ByteString {
  const encoder = new Encoder(options);
  encoder.value(value, 0);
  return encoder.output;
}

class Encoder {
  output: ByteString = "";

  constructor(private readonly options: EncodeOptions) {}

  value(value: Value, depth: number): void {
    checkNesting(depth);
    if (typeof value === "string") return this.string(value);
    if (typeof value !== "object" || value === null) return this.write(String(value ?? null));
    if (value instanceof Integer) return this.write(String(value.value));
    if (value instanceof Float) return this.write(formatNumber(value.value));
    if (value instanceof Pointer) return this.value(value.target, depth);
    if (value instanceof Struct) return this.struct(value, depth);
    if (value instanceof Slice) return this.slice(value, depth);
    if (!(value instanceof GoMap) || value.type.key!.kind !== "string") {
      throw new FunctionError(`JSON cannot hold a value of type ${typeName(value)}`);
    }
    if (value.isNil) return this.write("null");
    this.object(sortedKeys(value) as ByteString[], (key) => value.entries.get(key), depth);
  }

  private slice(slice: Slice, depth: number): void {
    if (slice.isNil) return this.write("null");
    const bytes = textOfByteSlice(slice);
    if (bytes !== undefined) return this.string(btoa(bytes));
    this.brackets("[]", slice.items, depth, (item) => this.value(item, depth + 1));
  }

  private struct(struct: Struct, depth: number): void {
    const marshal = struct.type.methods?.get("MarshalJSON")?.run as ((self: Struct) => Value) | undefined;
    if (marshal) return this.write(textOfByteSlice(marshal(struct))!);
    const exported = Array.from(struct.type.fields!.keys()).filter((name) => /^[A-Z]/.test(name));
    this.object(exported, (name) => struct.field(name), depth);
  }

  private object(keys: readonly ByteString[], valueOf: (key: ByteString) => Value, depth: number): void {
    this.brackets("{}", keys, depth, (key) => {
      this.string(key);
      this.write(this.options.indent ? ": " : ":");
      this.value(valueOf(key), depth + 1);
    });
  }

  private brackets<Item>(pair: string, items: readonly Item[], depth: number, writeItem: (item: Item) => void): void {
    if (items.length === 0) return this.write(pair);
    const { indent = "" } = this.options;
    const lineStart = indent && `\n${indent.repeat(depth)}`;
    items.forEach((item, index) => {
      this.write((index === 0 ? pair[0] : ",") + lineStart + indent);
      writeItem(item);
    });
    this.write(lineStart + pair[1]);
  }

  private string(text: ByteString): void {
    let done = 0;
    this.write('"');
    for (const { 0: found, index } of text.matchAll(this.options.rawHtml ? NEEDS_CARE : NEEDS_CARE_IN_HTML)) {
      this.write(text.slice(done, index) + splitRunes(found).map(escape).join(""));
      done = index + found.length;
    }
    this.write(`${text.slice(done)}"`);
  }

  private write(text: ByteString): void {
    checkStringSize(this.output.length + text.length);
    this.output += text;
  }
}

function escape(character: ByteString): ByteString {
  if (character.length > 1 && !LINE_SEPARATOR.test(character)) return character;
  if (character < " " || character === '"' || character === "\\") return JSON.stringify(character).slice(1, -1);
  return `\\u${decodeRune(character).toString(16).padStart(4, "0")}`;
}

/** Go chose JavaScript's way of writing numbers here, but keeps the sign of zero. */
function formatNumber(number: number): string {
  if (!Number.isFinite(number)) throw new FunctionError("JSON cannot hold NaN or an infinity");
  return Object.is(number, -0) ? "-0" : String(number);
}
