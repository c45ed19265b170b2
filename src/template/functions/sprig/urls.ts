import { emptyUrl, formatUrl, formatUserinfo, hostnameOf, parseUrl } from "../../go/url.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable } from "../../values/function.ts";
import { DICT, dict, STRING, typeName } from "../../values/value.ts";

export const functions: FunctionTable = {
  urlParse: fn([STRING], (text) => {
    const url = parseUrl(text);
    const { scheme, host, path, rawQuery: query, opaque, fragment, user } = url;
    const userinfo = user ? formatUserinfo(user) : "";
    return dict(Object.entries({ scheme, host, hostname: hostnameOf(url), path, query, opaque, fragment, userinfo }));
  }),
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
