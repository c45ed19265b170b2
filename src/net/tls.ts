// Through `node:tls`, since the runtime's own TLS can neither skip verification nor drop its built-in roots.
import { connect, rootCertificates } from "node:tls";
import type { Connection } from "./connection.ts";
import { fromDuplex, toDuplex } from "./node_stream.ts";
import type { TlsOptions } from "./tls_options.ts";
import { systemRoots } from "./trust.ts";

export function startTls(connection: Connection, options: TlsOptions & { host: string }): Promise<Connection> {
  const system = options.onlyRoots ?? systemRoots(options.environment);
  const socket = connect({
    socket: toDuplex(connection),
    host: options.host,
    servername: options.host,
    ca: [...(system.length ? system : rootCertificates), ...options.extraRoots ?? []],
    rejectUnauthorized: !options.skipVerify,
    ...options.identity,
  });
  return new Promise((resolve, reject) => {
    socket.on("error", reject).once("secureConnect", () =>
      resolve(fromDuplex(socket, () => {
        socket.destroy();
        connection.close();
      })));
  });
}
