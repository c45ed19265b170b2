// YAML into Go's values. The library reads the structure, and leaves every scalar as text.
import { isAlias, isScalar, isSeq, type Node, parseAllDocuments, type Scalar, type YAMLMap } from "yaml";
import { decodeUtf8 } from "../../../base/bytes.ts";
import { timeOf } from "../../go/time_value.ts";
import { type ByteString, fromText, toBytes } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable } from "../../values/function.ts";
import { checkNesting, LimitError } from "../../values/limits.ts";
import { ANY, DICT, Float, GoMap, integerOf, list, mapType, Slice, STRING, type Value } from "../../values/value.ts";
import { decodeBase64 } from "../sprig/base64.ts";
import { orElse } from "../sprig/variants.ts";
import { resolvePlain } from "./yaml_plain.ts";

const MAX_YAML_BYTES = 4 * 1024 * 1024;
/** Aliases of aliases can make a few lines stand for billions of values. */
const MAX_ALIASED_VALUES = 400_000;
const ANY_MAP = mapType(ANY, undefined, ANY);
const STANDARD_TAG = "tag:yaml.org,2002:";
const CONTROL_CHARACTER = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f]/;

export const functions: FunctionTable = {
  fromYaml: fn([STRING], (text) => orElse(null, () => decodeYaml(text))),
  mustFromYaml: fn([STRING], (text) => decodeYaml(text)),
};

/** Only the first document counts. */
function decodeYaml(bytes: ByteString): Value {
  if (bytes.length > MAX_YAML_BYTES) throw new LimitError("the YAML is larger than the limit of 4 MiB");
  const text = decodeUtf8(toBytes(bytes));
  if (text === undefined || CONTROL_CHARACTER.test(text)) throw notYaml("it holds bytes that are not text");
  const [document] = parseAllDocuments(text, { schema: "failsafe", uniqueKeys: false, prettyErrors: false });
  const error = document?.errors[0];
  if (error) {
    const line = text.slice(0, error.pos[0]).split("\n").length;
    throw notYaml(`line ${line}: ${error.code.toLowerCase().replaceAll("_", " ")}`);
  }
  return new Decoder(text).value(document?.contents ?? null, 0);
}

function notYaml(reason: string): FunctionError {
  return new FunctionError(`the text is not YAML: ${reason}`);
}

class Decoder {
  readonly #anchors = new Map<string, Node>();
  /** An anchor's name may be used again, so each alias keeps the node that it first stood for. */
  readonly #targets = new Map<Node, Node>();
  /** The nodes that are being repeated for an alias. */
  readonly #repeating = new Set<Node>();
  /** Where the text ends, if that is in the middle of a line. */
  readonly #openEnd: number | undefined;
  #aliasedValues = 0;

  constructor(text: string) {
    if (text.slice(text.lastIndexOf("\n") + 1).trim() !== "") this.#openEnd = text.length;
  }

  value(node: Node | null, depth: number): Value {
    checkNesting(depth);
    if (node === null) return null;
    if (this.#repeating.size === 0) {
      if (node.anchor) this.#anchors.set(node.anchor, node);
    } else if (++this.#aliasedValues > MAX_ALIASED_VALUES) throw notYaml("its aliases repeat too much");
    if (isScalar(node)) return scalarOf(node, this.#textOf(node));
    if (isSeq(node)) return list(node.items.map((item) => this.value(item as Node, depth + 1)));
    if (!isAlias(node)) return this.#map(node, depth);
    const target = this.#targets.get(node) ?? this.#anchors.get(node.source);
    if (!target || this.#repeating.has(target)) throw notYaml("an alias has no anchor, or is inside its own");
    this.#targets.set(node, target);
    this.#repeating.add(target);
    const value = this.value(target, depth);
    this.#repeating.delete(target);
    return value;
  }

  /** The library ends a block of lines with a line break even where the text has none. */
  #textOf({ source = "", type, range }: Scalar): ByteString {
    const isCutShort = type?.startsWith("BLOCK") && range?.[1] === this.#openEnd;
    return fromText(isCutShort ? source.replace(/\n$/, "") : source);
  }

  #map({ items }: YAMLMap, depth: number): Value {
    const entries = new Map<Value, Value>();
    const spellings = new Set<unknown>();
    let merged: Value[] = [];
    for (const pair of items) {
      const spelling = isScalar(pair.key) ? pair.key.source : pair.key;
      if (spellings.has(spelling)) throw notYaml("a key is there twice");
      spellings.add(spelling);
      if (spelling === "" && (pair.key as Scalar).type === "PLAIN") throw notYaml("a key is missing");
      const key = this.value(pair.key as Node, depth + 1);
      const value = this.value(pair.value as Node, depth + 1);
      if (key instanceof Slice || key instanceof GoMap) throw notYaml("a key is a list or a map");
      const isMerge = key === "<<" && isScalar(pair.key) && pair.key.type === "PLAIN" && !pair.key.tag;
      if (isMerge) merged = value instanceof Slice ? value.items : [value];
      else entries.set(key, value);
    }
    for (const source of merged) {
      if (!(source instanceof GoMap)) throw notYaml("<< needs a map or a list of maps");
      for (const [key, value] of source.entries) if (!entries.has(key)) entries.set(key, value);
    }
    return new GoMap(entries.keys().every((key) => typeof key === "string") ? DICT : ANY_MAP, entries);
  }
}

function scalarOf({ tag = "!", type }: Scalar, text: ByteString): Value {
  if (tag === "!") return type === "PLAIN" ? resolvePlain(text) : text;
  const kind = tag.startsWith(STANDARD_TAG) ? tag.slice(STANDARD_TAG.length) : "";
  if (kind === "binary") return decodeBase64(text);
  if (!["null", "bool", "int", "float", "timestamp"].includes(kind)) return text;
  const value = resolvePlain(text);
  if (kind === "float" && kindOf(value) === "int") return new Float(Number(integerOf(value)));
  if (kind !== kindOf(value)) throw notYaml(`a value is not the ${kind} that its tag promises`);
  return value;
}

function kindOf(value: Value): string {
  if (value === null) return "null";
  if (typeof value === "boolean") return "bool";
  if (value instanceof Float) return "float";
  return integerOf(value) !== undefined ? "int" : timeOf(value) ? "timestamp" : "str";
}
