// Go's `json.Marshal`.
import { type ByteString, decodeRune, mapRunes } from "../values/byte_string.ts";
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

const NEEDS_CARE = /[\0-\x1f"\\\x80-\xff]/;
const NEEDS_CARE_IN_HTML = /[\0-\x1f"\\<>&\x80-\xff]/;
/** U+2028 and U+2029. */
const LINE_SEPARATOR = /^\xe2\x80[\xa8\xa9]/;
const REMEMBERED_FROM_BYTES = 1024;

/** Throws a `FunctionError` for a value that JSON cannot hold. */
export function encodeJson(value: Value, options: EncodeOptions = {}): ByteString {
  return new Encoder(options).value(value, 0);
}

class Encoder {
  private size = 0;
  /** A value that holds the same large part over and over reaches the size limit at once. */
  private readonly largeParts = new Map<Value, { depth: number; text: ByteString }>();

  constructor(private readonly options: EncodeOptions) {}

  value(value: Value, depth: number): ByteString {
    checkNesting(depth);
    if (typeof value === "string") return this.string(value);
    if (typeof value !== "object" || value === null) return this.counted(String(value ?? null));
    if (value instanceof Integer) return this.counted(String(value.value));
    if (value instanceof Float) return this.counted(formatNumber(value.value));
    if (value instanceof Pointer) return this.value(value.target, depth);
    const known = this.largeParts.get(value);
    if (known?.depth === depth) return this.counted(known.text);
    const text = this.container(value, depth);
    if (text.length >= REMEMBERED_FROM_BYTES) this.largeParts.set(value, { depth, text });
    return text;
  }

  private container(value: Value, depth: number): ByteString {
    if (value instanceof Struct) return this.struct(value, depth);
    if (value instanceof Slice) return this.slice(value, depth);
    if (!(value instanceof GoMap) || value.type.key!.kind !== "string") {
      throw new FunctionError(`JSON cannot hold a value of type ${typeName(value)}`);
    }
    if (value.isNil) return this.counted("null");
    return this.object(sortedKeys(value) as ByteString[], (key) => value.entries.get(key), depth);
  }

  private slice(slice: Slice, depth: number): ByteString {
    if (slice.isNil) return this.counted("null");
    const bytes = textOfByteSlice(slice);
    if (bytes !== undefined) return this.string(btoa(bytes));
    return this.brackets("[]", slice.items.map((item) => this.value(item, depth + 1)), depth);
  }

  private struct(struct: Struct, depth: number): ByteString {
    const marshal = struct.type.methods?.get("MarshalJSON")?.run as ((self: Struct) => Value) | undefined;
    if (marshal) return this.counted(textOfByteSlice(marshal(struct))!);
    const exported = Array.from(struct.type.fields!.keys()).filter((name) => /^[A-Z]/.test(name));
    return this.object(exported, (name) => struct.field(name), depth);
  }

  private object(keys: readonly ByteString[], valueOf: (key: ByteString) => Value, depth: number): ByteString {
    const colon = this.options.indent ? ": " : ":";
    const members = keys.map((key) => this.string(key) + this.counted(colon) + this.value(valueOf(key), depth + 1));
    return this.brackets("{}", members, depth);
  }

  private brackets(pair: string, members: readonly ByteString[], depth: number): ByteString {
    if (members.length === 0) return this.counted(pair);
    const { indent = "" } = this.options;
    const lineStart = indent && `\n${indent.repeat(depth)}`;
    const separator = `,${lineStart}${indent}`;
    checkStringSize(this.size += members.length * separator.length + lineStart.length + 1);
    return pair[0] + lineStart + indent + members.join(separator) + lineStart + pair[1];
  }

  private string(text: ByteString): ByteString {
    return this.counted(`"${mapRunes(text, this.options.rawHtml ? NEEDS_CARE : NEEDS_CARE_IN_HTML, escape)}"`);
  }

  private counted(text: ByteString): ByteString {
    checkStringSize(this.size += text.length);
    return text;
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
