import mysql from "mysql2";
import type { Connection } from "../../net/connection.ts";
import { ConnectionStream } from "../../net/node_stream.ts";
import { explainTls } from "../../net/tls_errors.ts";
import type { TlsOptions } from "../../net/tls_options.ts";
import { trustOptions } from "../../net/tls.ts";
import type { Login } from "../login.ts";

interface Session extends Login {
  readonly host: string;
  readonly database?: string;
  readonly tls?: TlsOptions;
}

/** Logs in and pings. An error that came from the server has its name, such as `ER_BAD_DB_ERROR`, as `code`. */
export function logIn(connection: Connection, { tls, ...session }: Session): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void => reject(explainTls(error));
    // The client names an IP address to TLS in no other way.
    const stream = Object.assign(new ConnectionStream(connection), { _host: session.host });
    const client = mysql.createConnection({
      ...session,
      stream,
      ssl: tls && { ...trustOptions(tls), verifyIdentity: !tls.anyName },
      connectTimeout: 0,
      flags: ["-LOCAL_FILES"],
    });
    client.on("error", fail);
    client.ping((error) => {
      if (error) return fail(error);
      // The server hangs up on reading the goodbye. Leaving sooner would be logged as an aborted connection.
      stream.once("close", resolve);
      client.end();
    });
  });
}
