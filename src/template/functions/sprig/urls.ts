import { emptyUrl, formatUrl, formatUserinfo, hostnameOf, parseUrl, type Url } from "../../go/url.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable } from "../../values/function.ts";
import { DICT, dict, type GoMap, STRING, typeName } from "../../values/value.ts";

export const functions: FunctionTable = {
  urlParse: fn([STRING], (text) => partsOf(parseUrl(text))),
  urlJoin: fn([DICT], ({ entries }) => {
    const part = (key: string): ByteString => {
      const value = entries.has(key) ? entries.get(key) : "";
      if (typeof value !== "string") throw new FunctionError(`"${key}" must be a string, but is ${typeName(value)}`);
      return value;
    };
    return formatUrl({
      ...emptyUrl(),
      scheme: part("scheme"),
      user: part("userinfo") ? parseUrl(`scheme://${part("userinfo")}@host`).user : undefined,
      host: part("host"),
      path: part("path"),
      rawQuery: part("query"),
      opaque: part("opaque"),
      fragment: part("fragment"),
    });
  }),
};

/** jwilder's dockerize asks for the behaviour of Go 1.25. */
export const jwilderFunctions: FunctionTable = { urlParse: fn([STRING], (text) => partsOf(parseUrl(text, true))) };

function partsOf(url: Url): GoMap {
  const { scheme, host, path, rawQuery: query, opaque, fragment, user } = url;
  const userinfo = user ? formatUserinfo(user) : "";
  return dict(Object.entries({ scheme, host, hostname: hostnameOf(url), path, query, opaque, fragment, userinfo }));
}
