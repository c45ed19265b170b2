import { parseUrl } from "../../go/url.ts";
import { urlValue } from "../../go/url_value.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import { STRING } from "../../values/value.ts";

export const functions: FunctionTable = { parseUrl: fn([STRING], (text) => urlValue(parseUrl(text))) };

/** jwilder's dockerize asks for the behaviour of Go 1.25. */
export const jwilderFunctions: FunctionTable = { parseUrl: fn([STRING], (text) => urlValue(parseUrl(text, true))) };
