import { fn, type FunctionTable } from "../../values/function.ts";
import { STRING } from "../../values/value.ts";

/** What both dockerizes and docker-gen have alike. */
export const functions: FunctionTable = {
  exists: fn([STRING], (path, { host }) => host.exists(path)),
};
