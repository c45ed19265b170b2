import { fn, type FunctionTable } from "../../values/function.ts";
import { STRING } from "../../values/value.ts";

export const functions: FunctionTable = {
  isTrue: fn([STRING], (text) => /^(?:1|t|true)$/i.test(text)),
  readFile: fn([STRING], (path, { host }) => host.readFile(path) ?? ""),
};
