import { quote } from "../../../base/printable.ts";
import { toText } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable } from "../../values/function.ts";
import { STRING, strings } from "../../values/value.ts";
import { orElse } from "../sprig/variants.ts";

export const functions: FunctionTable = {
  dir: fn([STRING], (path, { host }) => {
    try {
      return strings(host.listFolder(path));
    } catch (error) {
      if (!(error instanceof FunctionError)) throw error;
      host.warn(`dir cannot list ${quote(toText(path))}: ${error.message}`);
      return strings([]);
    }
  }),
  include: fn([STRING], (path, { host }) => orElse("", () => host.readFile(path) ?? "")),
};
