// Parses and prints URLs as Go's net/url does. JavaScript's URL would rewrite hosts, ports and paths.
import type { ByteString } from "../values/byte_string.ts";
import { FunctionError } from "../values/function.ts";
import { escape, hasBadEscape, needsEscape, unescape } from "./url_escape.ts";

export interface Userinfo {
  name: ByteString;
  password: ByteString | undefined;
}

export interface Url {
  scheme: ByteString;
  opaque: ByteString;
  user: Userinfo | undefined;
  host: ByteString;
  path: ByteString;
  /** The path as written, when escaping `path` would not give that. */
  rawPath: ByteString;
  omitHost: boolean;
  forceQuery: boolean;
  rawQuery: ByteString;
  fragment: ByteString;
  rawFragment: ByteString;
}

const IPV4 = /(?<=:)(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)\.){3}(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)$/;

export function emptyUrl(): Url {
  return {
    scheme: "",
    opaque: "",
    user: undefined,
    host: "",
    path: "",
    rawPath: "",
    omitHost: false,
    forceQuery: false,
    rawQuery: "",
    fragment: "",
    rawFragment: "",
  };
}

/** Since Go 1.26 the host of a web URL may hold only the colon before its port, unless `laxColons` is set. */
export function parseUrl(text: ByteString, laxColons = false): Url {
  const url = emptyUrl();
  const [address, fragment = ""] = cut(text, "#");
  if (/[\0-\x1f\x7f]/.test(address)) throw new FunctionError("the URL holds a control character, such as a line end");
  if (address.startsWith(":")) throw new FunctionError("the URL has no scheme before its colon");
  [url.fragment, url.rawFragment] = decodePart(fragment, "fragment");

  const scheme = /^[a-z][a-z\d+.-]*:/i.exec(address)?.[0] ?? "";
  url.scheme = scheme.slice(0, -1).toLowerCase();
  let [rest, query] = cut(address.slice(scheme.length), "?");
  url.forceQuery = query === "";
  url.rawQuery = query ?? "";

  if (address === "*") return { ...url, path: address };
  if (!rest.startsWith("/")) {
    if (scheme) return { ...url, opaque: rest };
    if (/^[^/]*:/.test(rest)) throw new FunctionError("the URL has a colon but no scheme, such as http://");
  }
  if (rest.startsWith("//") && (scheme || rest[2] !== "/")) {
    const [authority] = cut(rest.slice(2), "/");
    rest = rest.slice(2 + authority.length);
    const at = authority.lastIndexOf("@");
    url.host = parseHost(authority.slice(at + 1), laxColons || !/^https?$/.test(url.scheme));
    if (at >= 0) url.user = parseUserinfo(authority.slice(0, at));
  } else {
    url.omitHost = scheme !== "";
  }
  return withPath(url, rest);
}

export function withPath(url: Url, escaped: ByteString): Url {
  const [path, rawPath] = decodePart(escaped, "path");
  return { ...url, path, rawPath };
}

export function formatUrl(url: Url): ByteString {
  let text = url.scheme && `${url.scheme}:`;
  if (url.opaque) {
    text += url.opaque;
  } else {
    const path = escapedPath(url);
    const hasAuthority = url.host !== "" || url.user !== undefined;
    if (hasAuthority || (url.scheme && !url.omitHost && url.path)) text += "//";
    if (url.user) text += `${formatUserinfo(url.user)}@`;
    text += escape(url.host, "host");
    if (url.host && path && !path.startsWith("/")) text += "/";
    // A colon in the first segment would be read as the end of a scheme.
    if (text === "" && /^[^/]*:/.test(path)) text = "./";
    text += path;
  }
  return text + querySuffix(url) + (url.fragment && `#${escapedFragment(url)}`);
}

export function querySuffix(url: Url): ByteString {
  return url.forceQuery || url.rawQuery ? `?${url.rawQuery}` : "";
}

export function formatUserinfo({ name, password }: Userinfo): ByteString {
  return escape(name, "userinfo") + (password === undefined ? "" : `:${escape(password, "userinfo")}`);
}

export function escapedPath({ path, rawPath }: Url): ByteString {
  return isEncodingOf(rawPath, path, "path") ? rawPath : path === "*" ? path : escape(path, "path");
}

export function escapedFragment({ fragment, rawFragment }: Url): ByteString {
  return isEncodingOf(rawFragment, fragment, "fragment") ? rawFragment : escape(fragment, "fragment");
}

export function hostnameOf({ host }: Url): ByteString {
  return host.replace(/:\d*$/, "").replace(/^\[([^]*)\]$/, "$1");
}

export function cut(text: ByteString, separator: ByteString): [before: ByteString, after: ByteString | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + separator.length)];
}

function decodePart(written: ByteString, part: "path" | "fragment"): [decoded: ByteString, raw: ByteString] {
  const decoded = unescape(written);
  return [decoded, escape(decoded, part) === written ? "" : written];
}

function isEncodingOf(raw: ByteString, decoded: ByteString, part: "path" | "fragment"): boolean {
  return raw !== "" && !needsEscape(raw.replace(/[!'()*[\]%]/g, ""), part) && !hasBadEscape(raw) &&
    unescape(raw) === decoded;
}

function parseUserinfo(text: ByteString): Userinfo {
  if (/[^\w.:~!$&'()*+,;=%@-]/.test(text)) {
    throw new FunctionError("the URL's user or password has a character that must be percent-encoded");
  }
  const [name, password] = cut(text, ":");
  return { name: unescape(name), password: password && unescape(password) };
}

function parseHost(text: ByteString, laxColons: boolean): ByteString {
  if (!text.includes("[")) {
    const colon = laxColons ? text.lastIndexOf(":") : text.indexOf(":");
    checkPort(colon < 0 ? "" : text.slice(colon));
    return unescapeHost(text);
  }
  const close = text.lastIndexOf("]");
  const [address, zone] = cut(text.slice(1, close), "%25");
  if (text.lastIndexOf("[") > 0 || close < 0 || zone === "" || !isIpv6(address)) {
    throw new FunctionError("the URL's host has brackets that do not enclose an IPv6 address");
  }
  checkPort(text.slice(close + 1));
  return `[${address}${zone === undefined ? "" : `%${unescapeHost(zone, true)}`}${text.slice(close)}`;
}

function checkPort(suffix: ByteString): void {
  if (!/^(?::\d*)?$/.test(suffix)) throw new FunctionError("the URL's port is not a number");
}

/** A host may escape only what is not ASCII. An IPv6 zone may escape only a space and what it could hold plainly. */
function unescapeHost(text: ByteString, isZone = false): ByteString {
  const host = unescape(text);
  const escaped = (text.match(/%(?!25)../g) ?? []).map(unescape).join("");
  const hasWrongEscape = isZone ? needsEscape(escaped.replaceAll(" ", ""), "host") : /[\0-\x7f]/.test(escaped);
  if (hasWrongEscape || needsEscape(text.replace(/[%\x80-\xff]/g, ""), "host")) {
    throw new FunctionError("the URL's host has a character that no host may have");
  }
  return host;
}

function isIpv6(address: ByteString): boolean {
  const halves = address.replace(IPV4, "0:0").split("::");
  const groups = halves.flatMap((half) => half === "" ? [] : half.split(":"));
  return groups.every((group) => /^[\da-f]{1,4}$/i.test(group)) &&
    (halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8);
}
