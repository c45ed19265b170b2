import { sprintf } from "../../go/printf.ts";
import { type FunctionTable, variadic } from "../../values/function.ts";
import { ANY, STRING } from "../../values/value.ts";

export const functions: FunctionTable = { printf: variadic([STRING], ANY, sprintf) };
