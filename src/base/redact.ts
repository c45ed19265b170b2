const HIDDEN = "***";

export function redactAll(): string {
  return HIDDEN;
}

/**
 * Hides the password and the query's values in a URL, or in text that holds URLs. It goes by the last `@`, since it
 * also sees malformed URLs, whose password may hold `/`, `#` or a space. A lone user name may be a token, so it goes too.
 */
export function redactUrls(text: string): string {
  return text.split(/(?<=[\s,])(?=[a-z][a-z\d+.-]{0,30}:\/\/)/i).map(redactUrl).join("");
}

/** `Name: value` keeps its name. Text without a colon may be a bare token, unless it is plainly a path. */
export function redactHeader(text: string): string {
  const name = /^\s*[\w-]+\s*:/.exec(text)?.[0];
  return name !== undefined ? `${name} ${HIDDEN}` : /^\.{0,2}\//.test(text) ? text : HIDDEN;
}

function redactUrl(text: string): string {
  const at = text.lastIndexOf("@");
  const scheme = /^(?:\w+:probe:)?[a-z][a-z\d+.-]*:\/\//i.exec(text)?.[0] ?? "";
  const hasLogin = at >= 0 && !text.startsWith("/", scheme.length);
  const user = /^[^:?]*:/.exec(text.slice(scheme.length, at))?.[0] ?? "";
  const shown = hasLogin ? scheme + user + HIDDEN + text.slice(at) : text;
  return shown.replace(/([?&][^=&?\s]*=)[^&\s]+/g, `$1${HIDDEN}`);
}
