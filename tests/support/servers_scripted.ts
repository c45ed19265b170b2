// Servers on loopback that do what a test tells them to.
import { connect } from "../../src/net/connection.ts";
import { Reader } from "../../src/net/reader.ts";

interface Place {
  hostname?: string;
  port?: number;
  /** Of a Unix socket. */
  path?: string;
  tls?: { cert: string; key: string };
}

export type Peer = ReturnType<typeof peerOf>;

function peerOf(conn: Deno.Conn, number: number) {
  const read = async () => {
    const buffer = new Uint8Array(16_384);
    const count = await conn.read(buffer);
    return count === null ? null : buffer.subarray(0, count);
  };
  const reader = new Reader({ read });
  const send = async (data: string | Uint8Array) => {
    const bytes = typeof data === "string" ? Buffer.from(data, "latin1") : data;
    for (let sent = 0; sent < bytes.length;) sent += await conn.write(bytes.subarray(sent));
  };
  const copy = async (next: () => Promise<Uint8Array | null>, write: typeof send) => {
    for (let bytes; (bytes = await next()) !== null;) await write(bytes);
  };
  return {
    /** Counted from 1. */
    number,
    reader,
    send,
    /** The lines of an HTTP request's head. */
    async head() {
      const lines = [];
      for (let line; (line = await reader.line(65_536));) lines.push(line);
      return lines;
    },
    /** Resolves when the client hangs up. */
    ignore: () => copy(read, async () => {}),
    async relayTo(port: number) {
      const target = await connect({ host: "127.0.0.1", port }, AbortSignal.timeout(60_000));
      await Promise.race([copy(read, target.write), copy(target.read, send)]).finally(target.close);
    },
  };
}

/** Runs `script` for each connection and then hangs up. Declare it with `using`. */
export function serve(script: (peer: Peer) => unknown, { hostname = "127.0.0.1", port = 0, path, tls }: Place = {}) {
  const listener = path
    ? Deno.listen({ transport: "unix", path })
    : tls
    ? Deno.listenTls({ hostname, port, ...tls })
    : Deno.listen({ hostname, port });
  const open = new Set<Deno.Conn>();
  const hangUp = (conn: Deno.Conn) => open.delete(conn) && conn.close();
  const server = {
    port: listener.addr.port,
    address: `${hostname.includes(":") ? `[${hostname}]` : hostname}:${listener.addr.port}`,
    connections: 0,
    open,
    [Symbol.dispose]() {
      listener.close();
      open.forEach(hangUp);
    },
  };
  (async () => {
    for await (const conn of listener) {
      open.add(conn);
      // Clients hang up whenever they like.
      Promise.try(script, peerOf(conn, ++server.connections)).catch(() => {}).finally(() => hangUp(conn));
    }
  })();
  return server;
}

export function response(status: number | string, body = "", headers: string[] = []) {
  return [`HTTP/1.1 ${status}`, `Content-Length: ${body.length}`, ...headers, "", body].join("\r\n");
}

/** Answers each request with the text that `answer` gives for its path, and keeps the heads in `requests`. */
export function serveHttp(answer: (path: string) => string | Promise<string>, place?: Place) {
  const requests: string[][] = [];
  const server = serve(async (peer) => {
    for (;;) {
      const head = await peer.head();
      requests.push(head);
      await peer.send(await answer(head[0].split(" ")[1]));
    }
  }, place);
  return Object.assign(server, { requests });
}
