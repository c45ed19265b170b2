// Makes other people's text safe for nginx's configuration.
import { parseInt64 } from "../../go/parse_number.ts";
import { toLower, trimSpace } from "../../go/strings.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable } from "../../values/function.ts";
import { STRING } from "../../values/value.ts";

const YEAR_SECONDS = 31_536_000n;

export const functions: FunctionTable = {
  nginxQuote: fn([STRING], (text) => quoteForNginx(trimSpace(text))),
  nginxMustParseHSTS: fn([STRING], (text) => canonicalHsts(text)),
};

function quoteForNginx(text: ByteString): ByteString {
  if (/[\r\n]/.test(text)) throw new FunctionError("the value holds a line break");
  const unescaped = text.replace(/\\[^]/g, "_");
  if (/^(?:"[^"]*"|'[^']*'|[^ \t{};#"']*)$/.test(unescaped)) return text;
  const mark = unescaped.includes('"') ? "'" : '"';
  if (unescaped.includes(mark)) throw new FunctionError("the value holds both single and double quotes");
  // A backslash at the end would escape the closing quote.
  return mark + text + (unescaped.endsWith("\\") ? "\\" : "") + mark;
}

function canonicalHsts(text: ByteString): ByteString {
  const parts = text.split(";").map((part) => toLower(trimSpace(part)));
  const ages = parts.filter((part) => part !== "includesubdomains" && part !== "preload").map((part) => {
    const age = /^max-age=\d+$/.test(part) ? parseInt64(part.slice("max-age=".length), 10) : undefined;
    if (age === undefined) throw new FunctionError("expected only max-age=SECONDS, includeSubDomains and preload");
    return age;
  });
  const age = ages.at(-1) ?? 0n;
  const hasSubdomains = parts.includes("includesubdomains");
  const hasPreload = parts.includes("preload");
  if (age === 0n) throw new FunctionError("expected a max-age above 0");
  if (hasPreload && !(hasSubdomains && age >= YEAR_SECONDS)) {
    throw new FunctionError(`preload needs includeSubDomains and a max-age of at least ${YEAR_SECONDS}`);
  }
  return `max-age=${age}${hasSubdomains ? "; includeSubDomains" : ""}${hasPreload ? "; preload" : ""}`;
}
