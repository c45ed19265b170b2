import type { FunctionTable } from "../../values/function.ts";

export const functions: FunctionTable = {};
