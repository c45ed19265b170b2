/** An IP address as a number. An IPv4 address counts as its IPv6 form, `::ffff:a.b.c.d`. */
export function parseIp(text: string): bigint | undefined {
  const literal = text.includes(":")
    ? text.replace(/%.*/, "")
    : /^(\d{1,3}\.){3}\d{1,3}$/.test(text) && `::ffff:${text}`;
  const groups = literal && URL.parse(`http://[${literal}]`)?.hostname.slice(1, -1);
  if (!groups) return undefined;
  const [head = [], tail = []] = groups.split("::").map((half) => half.split(":").filter(Boolean));
  const all = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  return all.reduce((value, group) => value << 16n | BigInt(`0x${group}`), 0n);
}

/** Whether `ip` lies in a range such as `10.0.0.0/8`. */
export function isInRange(ip: bigint, range: string): boolean {
  const [, start = "", bits] = /^(.+)\/(\d{1,3})$/.exec(range) ?? [];
  const base = parseIp(start);
  const isIpv6 = start.includes(":");
  const freeBits = (isIpv6 ? 128 : 32) - Number(bits);
  if (base === undefined || freeBits < 0 || isIpv6 === (ip >> 32n === 0xffffn)) return false;
  return ip >> BigInt(freeBits) === base >> BigInt(freeBits);
}

export function isLoopback(ip: bigint): boolean {
  return ip === 1n || isInRange(ip, "127.0.0.0/8");
}
