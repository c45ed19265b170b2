import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { AsnConvert } from "@peculiar/asn1-schema";
import { SubjectPublicKeyInfo } from "@peculiar/asn1-x509";
import { fromBER, Integer, type OctetString, Sequence } from "asn1js";
import type { ByteString } from "../../values/byte_string.ts";
import { FunctionError } from "../../values/function.ts";
import { decodePem, encodePem } from "./pem.ts";

const DSA_LABEL = "DSA PRIVATE KEY";
/** The form in which Sprig writes each kind of key that can sign. It reads any of them. */
const FORMS = [
  { kind: "rsa", label: "RSA PRIVATE KEY", type: "pkcs1" },
  { kind: "ec", label: "EC PRIVATE KEY", type: "sec1" },
  { kind: "ed25519", label: "PRIVATE KEY", type: "pkcs8" },
] as const;

export function generateRsaKey(modulusLength: number): KeyObject {
  return generateKeyPairSync("rsa", { modulusLength }).privateKey;
}

/** PEM, or undefined for an unknown kind. */
export function generateKey(kind: string): ByteString | undefined {
  switch (kind) {
    case "":
    case "rsa":
      return encodeKey(generateRsaKey(4096));
    case "ecdsa":
      return encodeKey(generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey);
    case "ed25519":
      return encodeKey(generateKeyPairSync("ed25519").privateKey);
    case "dsa":
      return encodeDsaKey(generateKeyPairSync("dsa", { modulusLength: 2048, divisorLength: 256 }).privateKey);
  }
}

export function encodeKey(key: KeyObject): ByteString {
  const { label, type } = FORMS.find(({ kind }) => kind === key.asymmetricKeyType)!;
  return encodePem(label, key.export({ type, format: "der" }));
}

export function decodeSigningKey(text: ByteString): KeyObject {
  const block = decodePem(text);
  const form = FORMS.find(({ label }) => label === block?.label);
  const refusal = "expected an RSA, ECDSA or Ed25519 private key in PEM, without a passphrase";
  if (!block || !form) throw new FunctionError(refusal);
  let key: KeyObject;
  try {
    key = createPrivateKey({ key: block.der, type: form.type, format: "der" });
  } catch (cause) {
    throw new FunctionError("the private key is damaged", { cause });
  }
  if (!FORMS.some(({ kind }) => kind === key.asymmetricKeyType)) throw new FunctionError(refusal);
  return key;
}

export function publicKeyOf(key: KeyObject): SubjectPublicKeyInfo {
  return AsnConvert.parse(createPublicKey(key).export({ type: "spki", format: "der" }), SubjectPublicKeyInfo);
}

/** Go signs no certificate with such a key, but `buildCustomCert` takes one. */
export function isDsaKey(text: ByteString): boolean {
  const block = decodePem(text);
  return block?.label === DSA_LABEL && fromBER(block.der).result instanceof Sequence;
}

/** OpenSSL's traditional form, which the runtime cannot write: version, p, q, g, public and private number. */
function encodeDsaKey(key: KeyObject): ByteString {
  const fieldsOf = (der: ArrayBuffer | Uint8Array): Sequence["valueBlock"]["value"] =>
    (fromBER(der).result as Sequence).valueBlock.value;
  const { algorithm, subjectPublicKey } = publicKeyOf(key);
  const secret = fieldsOf(key.export({ type: "pkcs8", format: "der" }))[2] as OctetString;
  const numbers = [subjectPublicKey, secret.getValue()].map((der) => fromBER(der).result);
  const sequence = new Sequence({ value: [new Integer({ value: 0 }), ...fieldsOf(algorithm.parameters!), ...numbers] });
  return encodePem(DSA_LABEL, new Uint8Array(sequence.toBER()));
}
