import { reasonOf } from "../base/failure.ts";
import { untilAborted } from "../base/time.ts";
import { lookUp, lookUpError } from "./lookup.ts";

export interface TcpAddress {
  readonly host: string;
  readonly port: number;
  /** Use this version of IP only. */
  readonly family?: 4 | 6;
}

export type Address = TcpAddress | { readonly path: string };

/** A stream of bytes, over TCP, a Unix socket or TLS. */
export interface Connection {
  /** The next bytes, or null at the end. */
  read(): Promise<Uint8Array | null>;
  write(bytes: Uint8Array): Promise<void>;
  /** Ends any read that is under way. It may be called again. */
  close(): void;
}

const READ_BYTES = 32 * 1024;

/** Looks the name up anew. The signal covers the connecting only. */
export async function connect(address: Address, signal: AbortSignal): Promise<Connection> {
  signal.throwIfAborted();
  const opening = "host" in address ? openTcp(address, signal) : Deno.connect({ transport: "unix", ...address });
  try {
    return wrap(await untilAborted<Deno.Conn>(opening, signal));
  } catch (cause) {
    opening.then((late) => late.close(), () => {});
    signal.throwIfAborted();
    const reason = reasonOf(cause);
    throw reason.startsWith("failed to lookup address") ? lookUpError(reason.includes("Temporary")) : cause;
  }
}

/** Runs `work`, closing the connection if the signal cuts it short or it fails. */
export async function guarded<T>(connection: Connection, signal: AbortSignal, work: Promise<T>): Promise<T> {
  try {
    return await untilAborted(work, signal);
  } catch (error) {
    connection.close();
    throw error;
  }
}

async function openTcp({ host, port, family }: TcpAddress, signal: AbortSignal): Promise<Deno.Conn> {
  if (family === undefined) return openHost(host, port, signal);
  let failure: unknown;
  for (const address of await lookUp(host, family)) {
    try {
      return await openHost(address, port, signal);
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

async function openHost(hostname: string, port: number, signal: AbortSignal): Promise<Deno.Conn> {
  const conn = await Deno.connect({ hostname, port, signal });
  // When nothing listens on a local port, the kernel now and then picks that very port as ours, and we meet ourselves.
  if (conn.localAddr.port === port && conn.localAddr.hostname === conn.remoteAddr.hostname) {
    conn.close();
    throw new Error("connection refused");
  }
  conn.setNoDelay(true);
  return conn;
}

function wrap(conn: Deno.Conn): Connection {
  let buffer: Uint8Array | undefined;
  let isOpen = true;
  return {
    async read(): Promise<Uint8Array | null> {
      buffer ??= new Uint8Array(READ_BYTES);
      const count = await conn.read(buffer);
      return count === null ? null : buffer.slice(0, count);
    },
    async write(bytes: Uint8Array): Promise<void> {
      for (let sent = 0; sent < bytes.length;) sent += await conn.write(bytes.subarray(sent));
    },
    close(): void {
      if (isOpen) conn.close();
      isOpen = false;
    },
  };
}
