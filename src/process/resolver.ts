import { cString, openLibc } from "./libc.ts";

const AF_INET = 2;
const SOCK_STREAM = 1;
const ADDRESS_TEXT_BYTES = 64;
/** Places in `struct addrinfo`, in bytes. */
const INFO = { size: 48, family: 4, socketType: 8, address: 24, next: 40 };

/** A name's addresses, from /etc/hosts and DNS. It blocks, which is why only templates use it. */
export function lookUpHost(name: string): string[] {
  const libc = openLibc({
    getaddrinfo: { parameters: ["buffer", "pointer", "buffer", "buffer"], result: "i32" },
    freeaddrinfo: { parameters: ["pointer"], result: "void" },
    inet_ntop: { parameters: ["i32", "pointer", "buffer", "u32"], result: "pointer" },
  });
  const hints = new Int32Array(INFO.size / 4).fill(SOCK_STREAM, INFO.socketType / 4, INFO.socketType / 4 + 1);
  const result = new BigUint64Array(1);
  if (name.includes("\0") || libc.getaddrinfo(cString(name), null, hints, result) !== 0) {
    throw new Error("no such host");
  }

  const first = Deno.UnsafePointer.create(result[0]!);
  const addresses = new Set<string>();
  for (let entry = first; entry !== null;) {
    const view = new Deno.UnsafePointerView(entry);
    const family = view.getInt32(INFO.family);
    const bytes = Deno.UnsafePointer.offset(view.getPointer(INFO.address)!, family === AF_INET ? 4 : 8);
    const text = new Uint8Array(ADDRESS_TEXT_BYTES);
    libc.inet_ntop(family, bytes, text, text.length);
    addresses.add(String.fromCharCode(...text.subarray(0, text.indexOf(0))));
    entry = view.getPointer(INFO.next);
  }
  libc.freeaddrinfo(first);
  return [...addresses];
}
