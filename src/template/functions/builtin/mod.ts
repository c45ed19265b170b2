// Go's built-in functions. `and` and `or` are part of the evaluator.
import type { FunctionGroup } from "../../values/function.ts";
import { functions as basics } from "./basics.ts";
import { functions as comparisons } from "./comparisons.ts";

export const builtinGroups: readonly FunctionGroup[] = [
  // Nearly every template uses these, and they are too small to be worth loading apart.
  { names: "index len not print println", load: () => Promise.resolve({ functions: basics }) },
  { names: "eq ge gt le lt ne", load: () => Promise.resolve({ functions: comparisons }) },
  { names: "printf", load: () => import("./printf.ts") },
  { names: "html js urlquery", load: () => import("./escapers.ts") },
  { names: "call slice", load: () => import("./rare.ts") },
];
