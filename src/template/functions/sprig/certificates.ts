import { isIPv4, isIPv6 } from "node:net";
import { type ByteString, isAscii, toText } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable, type Host } from "../../values/function.ts";
import { LimitError } from "../../values/limits.ts";
import { EXACT_INT, LIST, type Slice, STRING, Struct, structType, type Value } from "../../values/value.ts";
import { decodeBase64 } from "./base64.ts";
import { decodeSigningKey, encodeKey, generateKey, generateRsaKey, isDsaKey } from "./private_keys.ts";
import { slow } from "./slow.ts";
import { decodeCertificate, issueCertificate } from "./x509.ts";

interface Pair {
  Cert: ByteString;
  Key: ByteString;
}

interface Order {
  name: ByteString;
  ips?: Slice;
  hosts?: Slice;
  days: bigint;
  /** Without one, a new RSA key is made. */
  keyPem?: ByteString;
  signer?: Struct<Pair>;
  isAuthority?: boolean;
}

const CERTIFICATE = structType<Pair>("sprig.certificate", { Cert: STRING, Key: STRING });
const LEAF = [STRING, LIST, LIST, EXACT_INT] as const;
const NEW_KEY_BITS = 2048;
const MAX_NAMES = 1000;
const NANOSECONDS_PER_MS = 1_000_000n;
const NANOSECONDS_PER_DAY = 86_400_000n * NANOSECONDS_PER_MS;

export const functions: FunctionTable = slow({
  genPrivateKey: fn([STRING], (kind) => generateKey(kind) ?? `Unknown type ${kind}`),
  genCA: fn([STRING, EXACT_INT], (name, days, { host }) => issue({ name, days, isAuthority: true }, host)),
  genCAWithKey: fn(
    [STRING, EXACT_INT, STRING],
    (name, days, keyPem, { host }) => issue({ name, days, keyPem, isAuthority: true }, host),
  ),
  genSelfSignedCert: fn(LEAF, (name, ips, hosts, days, { host }) => issue({ name, ips, hosts, days }, host)),
  genSelfSignedCertWithKey: fn(
    [...LEAF, STRING],
    (name, ips, hosts, days, keyPem, { host }) => issue({ name, ips, hosts, days, keyPem }, host),
  ),
  genSignedCert: fn(
    [...LEAF, CERTIFICATE],
    (name, ips, hosts, days, signer, { host }) => issue({ name, ips, hosts, days, signer }, host),
  ),
  genSignedCertWithKey: fn(
    [...LEAF, CERTIFICATE, STRING],
    (name, ips, hosts, days, signer, keyPem, { host }) => issue({ name, ips, hosts, days, signer, keyPem }, host),
  ),
  buildCustomCert: fn([STRING, STRING], (certificate, key) => {
    const pair = { Cert: decodeBase64(certificate), Key: decodeBase64(key) };
    decodeCertificate(pair.Cert);
    if (!isDsaKey(pair.Key)) decodeSigningKey(pair.Key);
    return new Struct(CERTIFICATE, pair);
  }),
});

function issue({ name, ips, hosts, days, keyPem, signer, isAuthority = false }: Order, host: Host): Struct<Pair> {
  const commonName = toText(name);
  if (!commonName.isWellFormed()) throw new FunctionError("the common name is not UTF-8");
  const now = host.now();
  const request = {
    commonName,
    ipAddresses: namesIn(ips).map(ipAddress),
    dnsNames: namesIn(hosts).map(dnsName),
    notBefore: new Date(Number(now / NANOSECONDS_PER_MS)),
    notAfter: new Date(Number((now + BigInt.asIntN(64, days * NANOSECONDS_PER_DAY)) / NANOSECONDS_PER_MS)),
    isAuthority,
    key: keyPem === undefined ? generateRsaKey(NEW_KEY_BITS) : decodeSigningKey(keyPem),
  };
  const authority = signer &&
    { certificate: decodeCertificate(signer.data.Cert), key: decodeSigningKey(signer.data.Key) };
  return new Struct(CERTIFICATE, { Cert: issueCertificate(request, authority), Key: encodeKey(request.key) });
}

function namesIn(names: Slice | undefined): Value[] {
  if (names && names.items.length > MAX_NAMES) {
    throw new LimitError(`the certificate would have more than the limit of ${MAX_NAMES} names`);
  }
  return names?.items ?? [];
}

function dnsName(value: Value, index: number): string {
  if (typeof value === "string" && isAscii(value)) return value;
  throw new FunctionError(`DNS name ${index + 1} is not ASCII text`);
}

/** An IPv6 address comes back in hexadecimal, unless it is an IPv4 address in disguise. */
function ipAddress(value: Value, index: number): string {
  if (typeof value === "string" && isIPv4(value)) return value;
  if (typeof value !== "string" || !isIPv6(value) || value.includes("%")) {
    throw new FunctionError(`address ${index + 1} is not an IP address`);
  }
  const address = new URL(`http://[${value}]`).hostname.slice(1, -1);
  const halves = /^::ffff:(\w+):(\w+)$/.exec(address)?.slice(1).map((half) => parseInt(half, 16));
  return halves?.flatMap((half) => [half >> 8, half & 0xff]).join(".") ?? address;
}
