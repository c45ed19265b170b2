import { Buffer } from "node:buffer";
import type { ByteString } from "../../values/byte_string.ts";

export interface PemBlock {
  label: string;
  der: Buffer;
}

const BLOCK = /-----BEGIN ([A-Z\d ]+)-----[ \t\r]*\n([A-Za-z\d+/=\s]*)(?<=\n)-----END \1-----/;

export function encodePem(label: string, der: Uint8Array): ByteString {
  const lines = Buffer.from(der).toString("base64").replace(/.{1,64}/g, "$&\n");
  return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
}

/** The first block. One with headers, as an encrypted key has, does not count. */
export function decodePem(text: ByteString): PemBlock | undefined {
  const match = BLOCK.exec(text);
  return match ? { label: match[1]!, der: Buffer.from(match[2]!, "base64") } : undefined;
}
