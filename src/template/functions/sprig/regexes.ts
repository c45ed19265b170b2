import { compileRegexp } from "../../go/regexp.ts";
import { mapRunes } from "../../values/byte_string.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import { INT, STRING, STRINGS, strings, zeroOf } from "../../values/value.ts";
import { orElse, withMustForms } from "./variants.ts";

export const functions: FunctionTable = {
  regexMatch: fn([STRING, STRING], (pattern, text) => orElse(false, () => compileRegexp(pattern).test(text))),
  mustRegexMatch: fn([STRING, STRING], (pattern, text) => compileRegexp(pattern).test(text)),
  regexQuoteMeta: fn([STRING], (text) => mapRunes(text, /[\\.+*?()|[\]{}^$]/, (sign) => `\\${sign}`)),
  ...withMustForms({
    regexFind: fn([STRING, STRING], (pattern, text) => compileRegexp(pattern).findAll(text, 1)[0] ?? ""),
    regexFindAll: fn([STRING, STRING, INT], (pattern, text, limit, { host }) => {
      const found = compileRegexp(pattern, host.checkpoint).findAll(text, limit);
      return found.length === 0 ? zeroOf(STRINGS) : strings(found);
    }),
    regexReplaceAll: fn(
      [STRING, STRING, STRING],
      (pattern, text, replacement, { host }) => compileRegexp(pattern, host.checkpoint).replaceAll(text, replacement),
    ),
    regexReplaceAllLiteral: fn(
      [STRING, STRING, STRING],
      (pattern, text, replacement, { host }) =>
        compileRegexp(pattern, host.checkpoint).replaceAllLiteral(text, replacement),
    ),
    regexSplit: fn([STRING, STRING, INT], (pattern, text, limit, { host }) => {
      const regexp = compileRegexp(pattern, host.checkpoint);
      return limit === 0 ? zeroOf(STRINGS) : strings(regexp.split(text, limit));
    }),
  }),
};
