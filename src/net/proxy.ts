// Which proxy a request goes through, by the rules of Go's net/http.
import type { Environment } from "../base/environment.ts";
import { isInRange, isLoopback, parseIp } from "./ip.ts";
import { parseUrl, type Url } from "./url.ts";

const PROXY_PORTS = new Map([["http", 80], ["https", 443], ["socks5", 1080], ["socks5h", 1080]]);

export type UrlWithPort = Url & { readonly port: number };

export function proxyFor({ scheme, host, port }: UrlWithPort, environment: Environment): UrlWithPort | undefined {
  const variable = (name: string): string => environment.get(name) || environment.get(name.toLowerCase()) || "";
  const name = `${scheme.toUpperCase()}_PROXY`;
  const text = variable(name).trim();
  if (text === "") return undefined;
  const ip = parseIp(host);
  if (host === "localhost" || (ip !== undefined && isLoopback(ip))) return undefined;
  const exceptions = variable("NO_PROXY").toLowerCase().split(",");
  if (exceptions.some((entry) => covers(entry.trim(), { host, ip, port }))) return undefined;
  return parseProxy(text, name);
}

function covers(entry: string, { host, ip, port }: { host: string; ip?: bigint; port: number }): boolean {
  if (entry === "*") return true;
  if (entry.includes("/")) return ip !== undefined && isInRange(ip, entry);
  const [, literal, name, entryPort] = /^(?:\[(.*)\]|([^:]*)):(\d*)$/.exec(entry) ?? [];
  const pattern = literal ?? name ?? entry;
  if (pattern === "" || (entryPort && Number(entryPort) !== port)) return false;
  if (ip !== undefined) return parseIp(pattern) === ip;
  // A leading dot means the subdomains only.
  const domain = pattern.replace(/^\*\./, ".");
  return domain.startsWith(".") ? host.endsWith(domain) : host === domain || host.endsWith(`.${domain}`);
}

function parseProxy(text: string, variable: string): UrlWithPort {
  let url: Url;
  try {
    url = parseUrl(text.includes("://") ? text : `http://${text}`);
  } catch (error) {
    throw new Error(`bad ${variable}: ${(error as Error).message}`);
  }
  const defaultPort = PROXY_PORTS.get(url.scheme);
  if (defaultPort === undefined) throw new Error(`bad ${variable}: expected an http, https or socks5 URL`);
  return { ...url, host: url.host || "localhost", port: url.port ?? defaultPort };
}
