// The certificate and key that aep shows to an engine. Apart from the endpoint, since it loads `node:crypto`.
import { createPublicKey, X509Certificate } from "node:crypto";
import { Failure } from "../../base/failure.ts";
import { quote } from "../../base/printable.ts";
import { readCertificates, readPrivateKey } from "../../net/pem.ts";
import type { TlsOptions } from "../../net/tls_options.ts";

export function readIdentity(certPath: string, keyPath: string): TlsOptions["identity"] {
  const chain = readCertificates(certPath, "client certificate");
  const key = readPrivateKey(keyPath, "client key");
  // The handshake would only say "unsupported protocol".
  if (isMismatch(chain[0]!, key)) {
    throw new Failure(`client key ${quote(keyPath)} is not the key of the first certificate in ${quote(certPath)}`);
  }
  return { cert: chain.join(""), key };
}

/** What cannot be compared is left to the handshake. */
function isMismatch(certificate: string, key: string): boolean {
  try {
    const [shown, held] = [new X509Certificate(certificate).publicKey, createPublicKey(key)];
    return !shown.export({ type: "spki", format: "der" }).equals(held.export({ type: "spki", format: "der" }));
  } catch {
    return false;
  }
}
