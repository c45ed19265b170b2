import { parseBool } from "../../go/parse_number.ts";
import { replace, split, toLower, toUpper } from "../../go/strings.ts";
import { queryEscape } from "../../go/url_escape.ts";
import { type ByteString, fromText, toText } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import { ANY, INT, Slice, STRING, STRINGS, strings } from "../../values/value.ts";

const GROUP_REFERENCE = /\$(?:\$|[\p{L}\p{Nd}_]+|\{[\p{L}\p{Nd}_]+\})/gu;

export const functions: FunctionTable = {
  closest: fn(
    [STRINGS, STRING],
    ({ items }, text) =>
      items.reduce((best, item) => item.length > best.length && text.includes(item) ? item : best, ""),
  ),
  comment: fn([STRING, STRING], (prefix, text) => {
    const start = withoutGroupReferences(prefix);
    return start + replace(text, "\n", `\n${start}`, -1);
  }),
  eval: variadic([STRING], ANY, (name, data, context) => {
    if (data.length > 1) throw new FunctionError("expected a template's name and at most one value");
    return context.execute(name, data[0] ?? undefined);
  }),
  parseBool: fn([STRING], (text) => {
    const truth = parseBool(text);
    if (truth === undefined) throw new FunctionError("expected true, false, t, f, 1 or 0");
    return truth;
  }),
  queryEscape: fn([STRING], (text) => queryEscape(text)),
  replace: fn([STRING, STRING, STRING, INT], (text, old, replacement, limit) => replace(text, old, replacement, limit)),
  split: fn([STRING, STRING], (text, separator) => strings(split(text, separator))),
  splitN: fn(
    [STRING, STRING, INT],
    (text, separator, limit) => new Slice(STRINGS, split(text, separator, limit), limit === 0),
  ),
  toLower: fn([STRING], (text) => toLower(text)),
  toUpper: fn([STRING], (text) => toUpper(text)),
};

/** docker-gen uses the prefix as a regular expression's replacement, in which every group is empty. */
function withoutGroupReferences(prefix: ByteString): ByteString {
  return fromText(toText(prefix).replace(GROUP_REFERENCE, (reference) => reference === "$$" ? "$" : ""));
}
