// The runtime resolves a name only on the way to a connection, and then takes no address family.
import { cString, openLibc } from "../process/libc.ts";

const FAMILY = { 0: 0, 4: 2, 6: 10 } as const;
const SOCK_STREAM = 1;
const EAI_AGAIN = -3;
/** The layout of `struct addrinfo` on 64-bit Linux. */
const AddrInfo = { bytes: 48, family: 4, address: 24, next: 40 } as const;

const SYMBOLS = {
  getaddrinfo: { parameters: ["buffer", "pointer", "buffer", "buffer"], result: "i32", nonblocking: true },
  freeaddrinfo: { parameters: ["pointer"], result: "void" },
} as const;
let libc: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

/** The addresses of a name, of which there is at least one. The main thread goes on meanwhile. */
export async function lookUp(name: string, family?: 4 | 6): Promise<string[]> {
  const { getaddrinfo, freeaddrinfo } = libc ??= openLibc(SYMBOLS);
  // Held together until the result is read, since the collector cannot see the other thread using them.
  const call = { name: cString(name), hints: new Int32Array(AddrInfo.bytes / 4), result: new BigUint64Array(1) };
  call.hints.set([0, FAMILY[family ?? 0], SOCK_STREAM]);
  const code = await getaddrinfo(call.name, null, call.hints, call.result);
  if (code !== 0) throw lookUpError(code === EAI_AGAIN, family);
  const first = Deno.UnsafePointer.create(call.result[0]!);
  const addresses: string[] = [];
  for (let entry = first; entry !== null;) {
    const view = new Deno.UnsafePointerView(entry);
    const address = new Deno.UnsafePointerView(view.getPointer(AddrInfo.address)!);
    addresses.push(view.getInt32(AddrInfo.family) === FAMILY[4] ? formatIpv4(address) : formatIpv6(address));
    entry = view.getPointer(AddrInfo.next);
  }
  freeaddrinfo(first);
  return addresses;
}

export function lookUpError(isTemporary: boolean, family?: 4 | 6): Error {
  if (isTemporary) return new Error("cannot look up the host: DNS failed or gave no answer");
  return new Error(family ? `no such host with an IPv${family} address` : "no such host");
}

function formatIpv4(sockaddr: Deno.UnsafePointerView): string {
  return new Uint8Array(sockaddr.getArrayBuffer(4, 4)).join(".");
}

function formatIpv6(sockaddr: Deno.UnsafePointerView): string {
  const groups = new Uint8Array(sockaddr.getArrayBuffer(16, 8)).toHex().match(/.{4}/g)!;
  const zone = sockaddr.getUint32(24);
  return groups.join(":") + (zone === 0 ? "" : `%${zone}`);
}
