// Apart from the other queries, since it loads the regular expressions.
import { compileRegexp } from "../../go/regexp.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import { STRING } from "../../values/value.ts";
import { CONTAINERS } from "./context.ts";
import { selectByLabel } from "./labels.ts";

export const functions: FunctionTable = {
  whereLabelValueMatches: fn([CONTAINERS, STRING, STRING], (containers, label, pattern) => {
    const regexp = compileRegexp(pattern);
    return selectByLabel(containers, label, (value) => value !== undefined && regexp.test(value));
  }),
};
