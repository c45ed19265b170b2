// One URL relative to another, as in RFC 3986 and Go's net/url.
import type { ByteString } from "../values/byte_string.ts";
import { escapedPath, type Url, withPath } from "./url.ts";
import { hasBadEscape } from "./url_escape.ts";

export function resolveReference(base: Url, reference: Url): Url {
  const url = { ...reference, scheme: reference.scheme || base.scheme };
  const path = escapedPath(reference);
  if (reference.scheme || reference.host || reference.user) return withPath(url, removeDotSegments(path));
  if (!reference.path && !reference.forceQuery && !reference.rawQuery) {
    url.rawQuery = base.rawQuery;
    if (!reference.fragment) Object.assign(url, { fragment: base.fragment, rawFragment: base.rawFragment });
  }
  if (!reference.path && base.opaque) return { ...url, opaque: base.opaque };
  const basePath = escapedPath(base);
  const merged = path === ""
    ? basePath
    : path[0] === "/"
    ? path
    : basePath.slice(0, basePath.lastIndexOf("/") + 1) + path;
  return withPath({ ...url, host: base.host, user: base.user }, removeDotSegments(merged));
}

export function joinPath(url: Url, parts: readonly ByteString[]): Url {
  const base = escapedPath(url);
  const rooted = removeDotSegments(["", base, ...parts].join("/").replace(/\/+/g, "/")).replace(/(?<=.)\/$/s, "");
  let path = base.startsWith("/") ? rooted : rooted.slice(1);
  if ((parts.at(-1) ?? (base || "/")).endsWith("/") && !path.endsWith("/")) path += "/";
  return hasBadEscape(path) ? url : withPath(url, path);
}

function removeDotSegments(path: ByteString): ByteString {
  if (path === "") return "";
  const kept: ByteString[] = [];
  for (const segment of path.split("/")) {
    if (segment === "..") kept.pop();
    else if (segment !== ".") kept.push(segment);
    else if (kept.length === 0) kept.push("");
  }
  const endsInDots = /(?:^|\/)\.\.?$/.test(path);
  return `/${kept.join("/")}${endsInDots ? "/" : ""}`.replace(/^\/\//, "/");
}
