// When a server shows a certificate of version 1, the runtime only compares the names along its chain, and checks
// neither signatures nor dates. Such a chain is checked again here.
import { X509Certificate } from "node:crypto";
import type { DetailedPeerCertificate } from "node:tls";

const MAX_CHAIN_LENGTH = 10;
/** The start of a DER certificate, up to a version field that says 3. */
const VERSION_3 = /^(?:30(?:[0-7].|81..|82....)){2}a003020102/;

export function checkOldChain(leaf: DetailedPeerCertificate, roots: readonly string[]): Error | undefined {
  const shown: DetailedPeerCertificate[] = [];
  for (let link = leaf; link && !shown.includes(link); link = link.issuerCertificate) shown.push(link);
  if (shown.length > MAX_CHAIN_LENGTH) return new Error(`the server shows more than ${MAX_CHAIN_LENGTH} certificates`);
  if (shown.every(({ raw }) => VERSION_3.test(raw.toString("hex", 0, 16)))) return undefined;
  const [first, ...others] = shown.map(({ raw }) => new X509Certificate(raw));
  return checkUpwards(first!, others.filter(({ ca }) => ca), roots.flatMap(parseRoot));
}

function checkUpwards(link: X509Certificate, others: X509Certificate[], roots: X509Certificate[]): Error | undefined {
  if (Date.now() > Date.parse(link.validTo)) return new Error("the certificate has expired");
  if (Date.now() < Date.parse(link.validFrom)) return new Error("the certificate is not valid yet");
  const signerIn = (candidates: X509Certificate[]): X509Certificate | undefined =>
    candidates.find((candidate) => candidate.subject === link.issuer && link.verify(candidate.publicKey));
  if (signerIn(roots)) return undefined;
  const signer = signerIn(others);
  if (signer === undefined) return new Error("the certificate is signed by an unknown authority");
  return checkUpwards(signer, others.filter((other) => other !== signer), roots);
}

function parseRoot(pem: string): X509Certificate[] {
  try {
    return [new X509Certificate(pem)];
  } catch {
    return [];
  }
}
