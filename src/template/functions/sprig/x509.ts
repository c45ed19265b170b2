// Certificates with the fields and extensions that Sprig gives them.
import { createHash, type KeyObject, sign } from "node:crypto";
import { AsnConvert, OctetString } from "@peculiar/asn1-schema";
import * as asn1 from "@peculiar/asn1-x509";
import type { ByteString } from "../../values/byte_string.ts";
import { FunctionError } from "../../values/function.ts";
import { decodePem, encodePem } from "./pem.ts";
import { publicKeyOf } from "./private_keys.ts";

export interface CertificateRequest {
  commonName: string;
  dnsNames: readonly string[];
  ipAddresses: readonly string[];
  notBefore: Date;
  notAfter: Date;
  isAuthority: boolean;
  key: KeyObject;
}

export interface Authority {
  certificate: asn1.TBSCertificate;
  key: KeyObject;
}

const COMMON_NAME = "2.5.4.3";
const PRINTABLE = /^[A-Za-z\d '()+,\-./:=?]*$/;
const KEY_ID_BYTES = 20;
const SERIAL_BYTES = 16;

/** By curve, or else by kind of key. */
const SIGNATURES: Readonly<Record<string, { algorithm: string; hash: string | null; parameters?: null }>> = {
  rsa: { algorithm: "1.2.840.113549.1.1.11", hash: "sha256", parameters: null },
  secp224r1: { algorithm: "1.2.840.10045.4.3.2", hash: "sha256" },
  prime256v1: { algorithm: "1.2.840.10045.4.3.2", hash: "sha256" },
  secp384r1: { algorithm: "1.2.840.10045.4.3.3", hash: "sha384" },
  secp521r1: { algorithm: "1.2.840.10045.4.3.4", hash: "sha512" },
  ed25519: { algorithm: "1.3.101.112", hash: null },
};

export function decodeCertificate(text: ByteString): asn1.TBSCertificate {
  try {
    return AsnConvert.parse(decodePem(text)!.der, asn1.Certificate).tbsCertificate;
  } catch (cause) {
    throw new FunctionError("expected a certificate in PEM", { cause });
  }
}

/** PEM. Without an authority, the certificate signs itself. */
export function issueCertificate(request: CertificateRequest, authority?: Authority): ByteString {
  const signingKey = authority?.key ?? request.key;
  if (authority && !sameDer(publicKeyOf(signingKey), authority.certificate.subjectPublicKeyInfo)) {
    throw new FunctionError("the authority's key does not belong to its certificate");
  }
  const scheme = SIGNATURES[signingKey.asymmetricKeyDetails?.namedCurve ?? signingKey.asymmetricKeyType!];
  if (!scheme) throw new FunctionError("the key's curve must be P-224, P-256, P-384 or P-521");
  const signatureAlgorithm = new asn1.AlgorithmIdentifier({
    algorithm: scheme.algorithm,
    parameters: scheme.parameters,
  });
  const subject = nameOf(request.commonName);
  const issuer = authority?.certificate.subject ?? subject;
  const tbsCertificate = new asn1.TBSCertificate({
    version: asn1.Version.v3,
    serialNumber: randomSerial(),
    signature: signatureAlgorithm,
    issuer,
    validity: new asn1.Validity(request),
    subject,
    subjectPublicKeyInfo: publicKeyOf(request.key),
    extensions: new asn1.Extensions(extensionsOf(request, sameDer(issuer, subject) ? undefined : authority)),
  });
  const signature = sign(scheme.hash, derOf(tbsCertificate), signingKey);
  const signatureValue = Uint8Array.from(signature).buffer;
  return encodePem("CERTIFICATE", derOf(new asn1.Certificate({ tbsCertificate, signatureAlgorithm, signatureValue })));
}

function extensionsOf(request: CertificateRequest, authority: Authority | undefined): asn1.Extension[] {
  const { digitalSignature, keyEncipherment, keyCertSign } = asn1.KeyUsageFlags;
  const usage = new asn1.KeyUsage(digitalSignature | keyEncipherment | (request.isAuthority ? keyCertSign : 0));
  const extensions = [
    extension(asn1.id_ce_keyUsage, usage, true),
    extension(asn1.id_ce_extKeyUsage, new asn1.ExtendedKeyUsage([asn1.id_kp_serverAuth, asn1.id_kp_clientAuth])),
    extension(asn1.id_ce_basicConstraints, new asn1.BasicConstraints({ cA: request.isAuthority }), true),
  ];
  if (request.isAuthority) {
    const digest = createHash("sha256").update(new Uint8Array(publicKeyOf(request.key).subjectPublicKey)).digest();
    const keyId = new asn1.SubjectKeyIdentifier(Uint8Array.from(digest.subarray(0, KEY_ID_BYTES)));
    extensions.push(extension(asn1.id_ce_subjectKeyIdentifier, keyId));
  }
  const authorityKeyId = authority?.certificate.extensions?.find(({ extnID }) =>
    extnID === asn1.id_ce_subjectKeyIdentifier
  );
  if (authorityKeyId) {
    const keyIdentifier = AsnConvert.parse(authorityKeyId.extnValue, asn1.KeyIdentifier);
    extensions.push(extension(asn1.id_ce_authorityKeyIdentifier, new asn1.AuthorityKeyIdentifier({ keyIdentifier })));
  }
  const names = [
    ...request.dnsNames.map((dNSName) => new asn1.GeneralName({ dNSName })),
    ...request.ipAddresses.map((iPAddress) => new asn1.GeneralName({ iPAddress })),
  ];
  // RFC 5280 makes the other names critical when there is no subject.
  if (names.length > 0) {
    extensions.push(extension(asn1.id_ce_subjectAltName, new asn1.SubjectAlternativeName(names), !request.commonName));
  }
  return extensions;
}

function extension(extnID: string, value: object, critical = false): asn1.Extension {
  return new asn1.Extension({ extnID, critical, extnValue: new OctetString(derOf(value)) });
}

function nameOf(commonName: string): asn1.Name {
  if (commonName === "") return new asn1.Name();
  const value = new asn1.AttributeValue({
    [PRINTABLE.test(commonName) ? "printableString" : "utf8String"]: commonName,
  });
  return new asn1.Name([
    new asn1.RelativeDistinguishedName([new asn1.AttributeTypeAndValue({ type: COMMON_NAME, value })]),
  ]);
}

function randomSerial(): ArrayBuffer {
  const serial = crypto.getRandomValues(new Uint8Array(SERIAL_BYTES));
  // DER wants it positive, and without a leading zero.
  serial[0] = serial[0]! & 0x7f || 1;
  return serial.buffer;
}

function derOf(value: object): Uint8Array {
  return new Uint8Array(AsnConvert.serialize(value));
}

function sameDer(left: object, right: object): boolean {
  return derOf(left).toHex() === derOf(right).toHex();
}
