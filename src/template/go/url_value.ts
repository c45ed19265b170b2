// `*url.URL` as a template sees it, with its fields and methods.
import type { ByteString } from "../values/byte_string.ts";
import { FunctionError, method } from "../values/function.ts";
import { defineMethods, type GoFunction } from "../values/types.ts";
import {
  BOOL,
  GoMap,
  mapType,
  Pointer,
  pointerType,
  type Slice,
  sortedKeys,
  STRING,
  STRINGS,
  strings,
  Struct,
  structType,
  type Value,
} from "../values/value.ts";
import { byteSlice } from "./byte_slice.ts";
import { split } from "./strings.ts";
import {
  cut,
  escapedFragment,
  escapedPath,
  formatUrl,
  formatUserinfo,
  hostnameOf,
  parseUrl,
  querySuffix,
  type Url,
  type Userinfo,
} from "./url.ts";
import { hasBadEscape, queryEscape, unescape } from "./url_escape.ts";
import { joinPath, resolveReference } from "./url_resolve.ts";

interface UrlData {
  url: Url;
}
type UserValue = Struct<{ user: Userinfo }>;
type QueryValue = GoMap<Slice<ByteString>>;

const USERINFO = structType("url.Userinfo", { username: STRING, password: STRING, passwordSet: BOOL });
const USERINFO_POINTER = pointerType(USERINFO);
const QUERY = mapType(STRINGS, "url.Values");
const URL_STRUCT = structType<UrlData>("url.URL", {
  Scheme: STRING,
  Opaque: STRING,
  User: USERINFO_POINTER,
  Host: STRING,
  Path: STRING,
  Fragment: STRING,
  RawQuery: STRING,
  RawPath: STRING,
  RawFragment: STRING,
  ForceQuery: BOOL,
  OmitHost: BOOL,
});
const URL_POINTER = pointerType(URL_STRUCT);

export function urlValue(url: Url): Pointer {
  const { user } = url;
  const userData = user &&
    { user, username: user.name, password: user.password ?? "", passwordSet: user.password !== undefined };
  const data = {
    url,
    Scheme: url.scheme,
    Opaque: url.opaque,
    User: new Pointer(USERINFO_POINTER, userData ? new Struct(USERINFO, userData) : null),
    Host: url.host,
    Path: url.path,
    Fragment: url.fragment,
    RawQuery: url.rawQuery,
    RawPath: url.rawPath,
    RawFragment: url.rawFragment,
    ForceQuery: url.forceQuery,
    OmitHost: url.omitHost,
  };
  return new Pointer(URL_POINTER, new Struct(URL_STRUCT, data));
}

function urlGetter(get: (url: Url) => Value): GoFunction {
  return method([], (self: Struct<UrlData>) => get(self.data.url));
}

function userGetter(get: (user: Userinfo) => Value): GoFunction {
  return {
    ...method([], (self: UserValue | null) => get(self?.data.user ?? { name: "", password: undefined })),
    acceptsNil: true,
  };
}

defineMethods(URL_STRUCT, {
  String: urlGetter(formatUrl),
  Hostname: urlGetter(hostnameOf),
  Port: urlGetter(({ host }) => /:(\d*)$/.exec(host)?.[1] ?? ""),
  EscapedPath: urlGetter(escapedPath),
  EscapedFragment: urlGetter(escapedFragment),
  IsAbs: urlGetter(({ scheme }) => scheme !== ""),
  Query: urlGetter(({ rawQuery }) => parseQuery(rawQuery)),
  MarshalBinary: urlGetter((url) => byteSlice(formatUrl(url))),
  Redacted: urlGetter((url) =>
    formatUrl(url.user?.password === undefined ? url : { ...url, user: { ...url.user, password: "xxxxx" } })
  ),
  RequestURI: urlGetter((url) => {
    const target = url.opaque.startsWith("//") ? `${url.scheme}:${url.opaque}` : url.opaque || escapedPath(url) || "/";
    return target + querySuffix(url);
  }),
  JoinPath: {
    parameters: [],
    rest: STRING,
    run: (self: Struct<UrlData>, parts: ByteString[]) => urlValue(joinPath(self.data.url, parts)),
  },
  Parse: method([STRING], (self: Struct<UrlData>, text) => urlValue(resolveReference(self.data.url, parseUrl(text)))),
  ResolveReference: method([URL_POINTER], (self: Struct<UrlData>, { target }) => {
    if (!target) throw new FunctionError("the reference is nil");
    return urlValue(resolveReference(self.data.url, target.data.url));
  }),
}, "pointer");

defineMethods(USERINFO, {
  String: userGetter(formatUserinfo),
  Username: userGetter(({ name }) => name),
  Password: userGetter(() => {
    throw new FunctionError("it has two results, so no Go template can call it; take the password from .User.String");
  }),
}, "pointer");

defineMethods(QUERY, {
  Get: method([STRING], (self: QueryValue, name) => self.entries.get(name)?.items[0] ?? ""),
  Has: method([STRING], (self: QueryValue, name) => self.entries.has(name)),
  Encode: method(
    [],
    (self: QueryValue) =>
      sortedKeys(self).flatMap((name) =>
        self.entries.get(name)!.items.map((item) => `${queryEscape(name)}=${queryEscape(item)}`)
      ).join("&"),
  ),
});

/** A pair with a semicolon or a bad escape is left out. */
function parseQuery(query: ByteString): QueryValue {
  const values: QueryValue = new GoMap(QUERY);
  for (const pair of split(query.replaceAll("+", " "), "&")) {
    if (pair === "" || pair.includes(";") || hasBadEscape(pair)) continue;
    const [name, item] = cut(pair, "=").map((part) => unescape(part ?? "")) as [ByteString, ByteString];
    if (!values.entries.get(name)?.items.push(item)) values.entries.set(name, strings([item]));
  }
  return values;
}
