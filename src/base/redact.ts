const HIDDEN = "***";
/** Where a password stands when its `@host` was forgotten or cut off at a space. No port looks like it. */
const LOGIN_WITHOUT_HOST = /^([^:/@[]*:)(?!\d{0,5}(?:[/?#]|[\s,]*$))[^@]*$/s;
/** As in `host=db password=…`, or in a query. All that follows may be part of it, spaces and `&` too. */
const KEYWORD_PASSWORD = /((?:^|[\s?&])password\s*=).*/is;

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

/** For a command's words, in which only what is plainly a URL is touched. */
export function redactCommand(text: string): string {
  return text.replace(/[a-z][a-z\d+.-]{0,30}:\/\/[^\s'"]*/gi, redactUrls);
}

/** `Name: value` keeps its name. Text without a colon may be a bare token, unless it is plainly a path. */
export function redactHeader(text: string): string {
  const name = /^\s*[\w-]+\s*:/.exec(text)?.[0];
  return name !== undefined ? `${name} ${HIDDEN}` : /^\.{0,2}\//.test(text) ? text : HIDDEN;
}

function redactUrl(text: string): string {
  const scheme = /^(?:\w+:probe:)?[a-z][a-z\d+.-]*:\/\//i.exec(text)?.[0] ?? "";
  const rest = hideLogin(text.slice(scheme.length), /^$|https?:\/\/$/i.test(scheme)).replace(
    /([?&][^=&?\s]*=)[^&]*[^&\s,]/g,
    `$1${HIDDEN}`,
  );
  const takesLogin = scheme !== "" && !/\b(tcp|grpc)\w*:\/\/$/i.test(scheme);
  return scheme + (takesLogin ? rest.replace(LOGIN_WITHOUT_HOST, `$1${HIDDEN}`) : rest)
    .replace(KEYWORD_PASSWORD, `$1${HIDDEN}`);
}

/** In the path of a web page, `/@name` is usual. */
function hideLogin(text: string, isWebPage: boolean): string {
  const at = text.lastIndexOf("@");
  if (at < 0 || text.startsWith("/")) return text;
  if (isWebPage && /^[\w.-]+(?::\d+)?\/(?:[^@?]*\/)?@[^@]*$/.test(text)) return text;
  const login = text.slice(0, at);
  const user = /^[^:?]*:/.exec(login)?.[0] ?? "";
  if (!login.includes("?")) return user + HIDDEN + text.slice(at);
  // The `@` may as well lie in the query, and then what follows it is secret too.
  return user + HIDDEN + (login.includes("=", login.indexOf("?")) ? "" : text.slice(at));
}
