import { Failure, reasonOf } from "../../base/failure.ts";
import { quote } from "../../base/printable.ts";
import { formatAddress } from "../address.ts";

/** A whole stack connects at the same moment. The kernel lowers this to its own maximum. */
const BACKLOG = 16_384;
/** Containers that share the socket seldom share a user, and TCP is open to all of them anyway. */
const SOCKET_MODE = 0o666;

export interface Door {
  readonly name: string;
  readonly listener: Deno.Listener;
  /** The socket's file, which closing the listener leaves behind. */
  readonly path?: string;
}

/** With no host, listens on every address of IPv4 and, where the system has it, IPv6. */
export function listenOnTcp(host: string | undefined, port: number): Door[] {
  const open = (hostname: string): Door => ({
    name: formatAddress(hostname, port),
    listener: Deno.listen({ hostname, port, tcpBacklog: BACKLOG }),
  });
  const doors: Door[] = [];
  for (const hostname of host === undefined ? ["::", "0.0.0.0"] : [host]) {
    try {
      doors.push(open(hostname));
    } catch (cause) {
      // "::" takes IPv4 as well, unless the system is set to keep them apart.
      const isTaken = cause instanceof Deno.errors.AddrInUse;
      if (doors.length > 0 || (host === undefined && hostname === "::" && !isTaken)) continue;
      throw new Failure(`cannot listen on ${formatAddress(host ?? "0.0.0.0", port)}: ${reasonOf(cause)}`, { cause });
    }
  }
  return doors;
}

/** Replaces a socket that nobody listens on, and nothing else. */
export async function listenOnSocket(path: string): Promise<Door> {
  try {
    await removeStaleSocket(path);
    const listener = Deno.listen({ transport: "unix", path });
    await Deno.chmod(path, SOCKET_MODE).catch(() => {});
    return { name: path, listener, path };
  } catch (cause) {
    throw new Failure(`cannot listen on the socket ${quote(path)}: ${reasonOf(cause)}`, { cause });
  }
}

export async function closeDoor({ listener, path }: Door): Promise<void> {
  // In this order, the file cannot already be a successor's.
  if (path !== undefined) await Deno.remove(path).catch(() => {});
  listener.close();
}

async function removeStaleSocket(path: string): Promise<void> {
  try {
    if (!Deno.lstatSync(path).isSocket) throw new Error("a file that is not a socket is in the way");
    (await Deno.connect({ transport: "unix", path })).close();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return;
    if (error instanceof Deno.errors.ConnectionRefused) return Deno.removeSync(path);
    throw error;
  }
  throw new Error("another server is listening there");
}
