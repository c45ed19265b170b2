import { BadValue } from "../base/failure.ts";
import type { TlsOptions } from "../net/tls_options.ts";
import { parseUrl, type Url } from "../net/url.ts";

const STANDARD_SOCKET = "/var/run/docker.sock";
const PORTS = { http: 2375, https: 2376 };

/** Where an engine listens. A URL's scheme is tcp, http or https. */
export type Address = { readonly socketPath: string } | { readonly url: Url };

export interface Endpoint {
  readonly address: Address;
  /** Set when the engine is reached over TLS. */
  readonly tls?: TlsOptions;
}

/** Reads what DOCKER_HOST holds. Empty text means the standard socket. */
export function parseAddress(text: string): Address {
  const trimmed = text.trim();
  if (trimmed === "" || trimmed.startsWith("unix://")) {
    return { socketPath: trimmed.slice("unix://".length) || STANDARD_SOCKET };
  }
  if (!/^(?:(?:tcp|https?):\/\/.|[^/]*:\d+$)/.test(trimmed)) {
    throw new BadValue("expected unix:///path/to/docker.sock or tcp://host:port");
  }
  return { url: parseUrl(trimmed.includes("://") ? trimmed : `tcp://${trimmed}`) };
}

/** What every request's URL starts with. */
export function baseUrlOf({ address, tls }: Endpoint): Url {
  if ("socketPath" in address) return parseUrl("http://docker");
  const { url } = address;
  const scheme = tls ? "https" : "http";
  const path = url.path.replace(/\/+$/, "");
  return { ...url, scheme, host: url.host || "127.0.0.1", port: url.port ?? PORTS[scheme], path };
}
