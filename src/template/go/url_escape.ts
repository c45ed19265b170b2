// Percent-encoding as Go's net/url does it. Each part of a URL leaves other characters alone.
import { type ByteString, mapRunes } from "../values/byte_string.ts";
import { FunctionError } from "../values/function.ts";

const NEEDS_ESCAPE = {
  query: /[^\w.~-]/,
  userinfo: /[^\w.~$&+,;=-]/,
  path: /[^\w.~$&+,/:;=@-]/,
  fragment: /[^\w.~$&+,/:;=?@!()*-]/,
  host: /[^\w.~!$&'()*+,;=:[\]<>"-]/,
};

export type UrlPart = keyof typeof NEEDS_ESCAPE;

export function needsEscape(text: ByteString, part: UrlPart): boolean {
  return NEEDS_ESCAPE[part].test(text);
}

export function escape(text: ByteString, part: UrlPart): ByteString {
  const percent = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  return mapRunes(
    text,
    NEEDS_ESCAPE[part],
    (rune) => rune === " " && part === "query" ? "+" : rune.replace(/[^]/g, percent),
  );
}

export function queryEscape(text: ByteString): ByteString {
  return escape(text, "query");
}

export function hasBadEscape(text: ByteString): boolean {
  return /%(?![\da-f]{2})/i.test(text);
}

export function unescape(text: ByteString): ByteString {
  if (hasBadEscape(text)) throw new FunctionError("the URL has a % that two hex digits do not follow; write it as %25");
  // Unlike decodeURIComponent, this gives one character for each byte.
  return globalThis.unescape(text);
}
