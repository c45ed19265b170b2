import type { Connection, TcpAddress } from "../../net/connection.ts";
import { socketOptions } from "../../net/tls.ts";
import type { TlsOptions } from "../../net/tls_options.ts";
import type { Attempt } from "../probe.ts";

export interface Transport {
  readonly connection: Connection;
  readonly address: TcpAddress;
  readonly tls?: TlsOptions;
  readonly attempt: Attempt;
}

/** For a client that makes its own socket. It can lay TLS over ours, but without TLS it must connect again. */
export function handOver({ connection, address, tls, attempt }: Transport): object {
  attempt.signal.throwIfAborted();
  if (tls) return socketOptions(connection, address.host, tls);
  connection.close();
  return { ...address, noDelay: true, signal: attempt.signal };
}
