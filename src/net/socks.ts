// A tunnel through a SOCKS 5 proxy (RFC 1928 and RFC 1929). The proxy looks the name up.
import { concatBytes, encodeLossless } from "../base/bytes.ts";
import type { Connection, TcpAddress } from "./connection.ts";
import { Reader } from "./reader.ts";
import type { Url } from "./url.ts";

const VERSION = 5;
const CONNECT = 1;
const LOGIN_VERSION = 1;
const Method = { open: 0, password: 2 } as const;
const AddressType = { ipv4: 1, name: 3, ipv6: 4 } as const;
const REFUSALS: Readonly<Record<number, string>> = {
  2: "its rules forbid the connection",
  3: "network is unreachable",
  4: "host is unreachable",
  5: "connection refused",
};

export async function openSocksTunnel(connection: Connection, proxy: Url, { host, port }: TcpAddress): Promise<void> {
  const reader = new Reader(connection);
  const ask = async (...parts: ArrayLike<number>[]): Promise<number> => {
    await connection.write(concatBytes(parts.map((part) => Uint8Array.from(part))));
    return (await reader.exactly(2))[1]!;
  };
  const methods = proxy.user === undefined ? [Method.open] : [Method.open, Method.password];
  const method = await ask([VERSION, methods.length], methods);
  const isAdmitted = method === Method.password && proxy.user !== undefined
    ? await ask([LOGIN_VERSION], counted(proxy.user), counted(proxy.password ?? "")) === 0
    : method === Method.open;
  if (!isAdmitted) throw new Error("it refused the login");

  const reply = await ask([VERSION, CONNECT, 0, AddressType.name], counted(host), [port >> 8, port & 0xff]);
  if (reply !== 0) throw new Error(REFUSALS[reply] ?? `it failed with code ${reply}`);
  const [, type] = await reader.exactly(2);
  const addressBytes = type === AddressType.ipv4 ? 4 : type === AddressType.ipv6 ? 16 : (await reader.exactly(1))[0]!;
  await reader.exactly(addressBytes + 2);
}

function counted(text: string): Uint8Array {
  const bytes = encodeLossless(text);
  if (bytes.length > 255) throw new Error("SOCKS takes no host, user or password of more than 255 bytes");
  return concatBytes([Uint8Array.of(bytes.length), bytes]);
}
