// Applies one directive of printf to one value, and to each of its parts.
import { type ByteString, mapRunes, runeAt, toBytes } from "../values/byte_string.ts";
import {
  Channel,
  Complex,
  Float,
  GoMap,
  Integer,
  integerOf,
  kindOf,
  Pointer,
  Slice,
  typeName,
  type Value,
} from "../values/value.ts";
import { type Directive, pad } from "./directive.ts";
import { formatInteger, formatReal } from "./number_verbs.ts";
import { addressOf, describe, type Style, walk } from "./print.ts";
import { canBackquote, quote } from "./quote.ts";

type Detail = Style["detail"];
const TEXT_VERBS = "vsxXq";

export function formatArgument(value: Value, directive: Directive): ByteString {
  const { verb } = directive;
  let detail: Detail;
  if (verb === "v" || verb === "w") {
    // Here # and + ask for detail, and lose their usual meaning.
    detail = directive.sharp ? "types" : directive.plus ? "fields" : undefined;
    directive = { ...directive, sharp: false, plus: false };
  }
  if (verb === "T") {
    return value === null ? pad("<nil>", directive) : formatText(typeName(value), { ...directive, verb: "s" })!;
  }
  if (verb === "p" || verb === "w") {
    const hasAddress = value instanceof Slice || value instanceof GoMap || value instanceof Pointer ||
      value instanceof Channel;
    return verb === "p" && hasAddress ? formatAddress(value, directive)! : mismatch(value, directive, detail);
  }
  const leaf = (part: Value): ByteString => formatLeaf(part, directive, detail) ?? mismatch(part, directive, detail);
  if (typeof value !== "object") return leaf(value);
  const text = walk(value, {
    detail,
    leaf,
    special: (part, isPublic) => formatSpecial(part, directive, detail, isPublic),
  });
  return detail === "types" && typeName(value) === "[]uint8" ? text.replace("uint8", "byte") : text;
}

/** What Go prints for a verb that does not suit the value: `%!d(string=text)`. */
function mismatch(value: Value, directive: Directive, detail: Detail): ByteString {
  if (value === null) return `%!${directive.verb}(<nil>)`;
  const plain = { ...directive, verb: "v" };
  const text = walk(value, { detail, special: () => undefined, leaf: (part) => formatLeaf(part, plain, detail)! });
  return `%!${directive.verb}(${typeName(value)}=${text})`;
}

function formatSpecial(value: Value, directive: Directive, detail: Detail, isPublic: boolean): ByteString | undefined {
  if (!TEXT_VERBS.includes(directive.verb)) return undefined;
  const description = isPublic ? describe(value, detail === "types" ? "GoString" : "String") : undefined;
  if (description !== undefined) return formatText(description, directive);
  if (directive.verb === "v" || !(value instanceof Slice) || value.type.element!.kind !== "uint8") return undefined;
  return formatText(value.items.map((byte) => String.fromCharCode(Number(integerOf(byte)))).join(""), directive);
}

function formatLeaf(value: Value, directive: Directive, detail: Detail): ByteString | undefined {
  const { verb } = directive;
  if (typeof value === "string") return formatText(value, detail === "types" ? { ...directive, verb: "q" } : directive);
  if (typeof value === "number" || typeof value === "bigint") return formatInteger(value, directive);
  if (typeof value === "boolean") return verb === "t" || verb === "v" ? pad(String(value), directive) : undefined;
  if (!value) return verb === "v" ? pad("<nil>", directive) : undefined;
  if (value instanceof Integer) {
    const asHex = detail === "types" && kindOf(value).startsWith("uint");
    return formatInteger(value.value, asHex ? { ...directive, verb: "x", sharp: true } : directive);
  }
  if (value instanceof Float) return formatReal(value.value, directive);
  if (value instanceof Complex) {
    const real = formatReal(value.real, directive);
    return real && `(${real}${formatReal(value.imaginary, { ...directive, plus: true })}i)`;
  }
  if (detail !== "types") return formatAddress(value, directive);
  return `(${value.type.name})(${addressOf(value) === 0 ? "nil" : formatAddress(value, directive)})`;
}

function formatAddress(value: object, directive: Directive): ByteString | undefined {
  const { verb, sharp } = directive;
  const address = addressOf(value);
  if (verb === "v" && address === 0) return pad("<nil>", directive);
  if (verb === "v" || verb === "p") return formatInteger(address, { ...directive, verb: "x", sharp: !sharp });
  return "bodxX".includes(verb) ? formatInteger(address, directive) : undefined;
}

function formatText(whole: ByteString, directive: Directive): ByteString | undefined {
  const { verb, precision } = directive;
  if (!TEXT_VERBS.includes(verb)) return undefined;
  if (verb === "x" || verb === "X") return pad(hexDump(whole.slice(0, precision), directive), directive);
  const text = precision === undefined ? whole : firstRunes(whole, precision);
  if (verb !== "q") return pad(text, directive);
  return pad(directive.sharp && canBackquote(text) ? `\`${text}\`` : quote(text, directive.plus), directive);
}

function firstRunes(text: ByteString, count: number): ByteString {
  let end = 0;
  for (; count > 0 && end < text.length; count--) end += runeAt(text, end).length;
  return text.slice(0, end);
}

function hexDump(text: ByteString, { verb, sharp, space }: Directive): ByteString {
  const prefix = sharp && text ? "0x" : "";
  const dump = space
    ? mapRunes(text, /[^]/, (rune) => toBytes(rune).toHex().replace(/../g, ` ${prefix}$&`)).slice(1)
    : prefix + toBytes(text).toHex();
  return verb === "X" ? dump.toUpperCase() : dump;
}
