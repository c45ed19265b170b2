// HTTP/1.1 on the wire (RFC 9112), for a client.
import { concatBytes, encodeLossless } from "../base/bytes.ts";
import { type Header, HEADER_NAME } from "./headers.ts";
import type { Reader } from "./reader.ts";

export interface ResponseHead {
  readonly status: number;
  readonly reason: string;
  /** By lower-case name. The values of a repeated header are joined with commas. */
  readonly headers: ReadonlyMap<string, string>;
  readonly keepsAlive: boolean;
}

/** How a body ends: after so many bytes, with its last chunk, or with the connection. */
export type Framing = number | "chunked" | "close";

/** For the head with all interim responses before it, and again for a chunk's size line and for the trailers. */
const MAX_HEAD_BYTES = 256 * 1024;
const STATUS_LINE = /^HTTP\/1\.([01]) +([1-9]\d\d)(?: (.*))?$/s;
const TLS_ALERT = 0x15;

export function formatRequest(line: string, headers: readonly Header[], body?: Uint8Array): Uint8Array {
  const fields = headers.map(([name, value]) => `${name}: ${value}\r\n`).join("");
  const head = encodeLossless(`${line} HTTP/1.1\r\n${fields}\r\n`);
  return body ? concatBytes([head, body]) : head;
}

/** Skips interim responses such as 103. */
export async function readHead(reader: Reader): Promise<ResponseHead> {
  const [first] = await reader.peek();
  if (first === TLS_ALERT) throw new Error("the server speaks TLS; use https");
  if (first !== "H".charCodeAt(0)) throw notHttp();
  const nextLine = boundedLines(reader);
  for (;;) {
    const [, minor, code, reason = ""] = STATUS_LINE.exec(await nextLine()) ?? [];
    if (code === undefined) throw notHttp();
    const headers = await readFields(nextLine);
    const status = Number(code);
    const keepsAlive = minor === "1" && status !== 101 && !/\bclose\b/i.test(headers.get("connection") ?? "");
    if (status >= 200 || status === 101) return { status, reason: reason.trim(), headers, keepsAlive };
  }
}

export function framingOf({ status, headers }: ResponseHead, method: string): Framing {
  if (method === "HEAD" || status < 200 || status === 204 || status === 304) return 0;
  const coding = headers.get("transfer-encoding");
  if (coding !== undefined) return /\bchunked$/i.test(coding) ? "chunked" : "close";
  const length = headers.get("content-length");
  if (length === undefined) return "close";
  const digits = /^(\d{1,15})(?:, ?\1)*$/.exec(length)?.[1];
  if (digits === undefined) throw malformed("Content-Length");
  return Number(digits);
}

export async function* readBody(reader: Reader, framing: Framing): AsyncGenerator<Uint8Array> {
  if (typeof framing === "number") return yield* readCounted(reader, framing);
  if (framing === "chunked") return yield* readChunked(reader);
  for (let bytes; (bytes = await reader.someOrEnd(Infinity)) !== null;) yield bytes;
}

async function* readCounted(reader: Reader, count: number): AsyncGenerator<Uint8Array> {
  for (let left = count; left > 0;) {
    const bytes = await reader.some(left);
    left -= bytes.length;
    yield bytes;
  }
}

async function* readChunked(reader: Reader): AsyncGenerator<Uint8Array> {
  for (;;) {
    const nextLine = boundedLines(reader);
    const digits = /^([\da-f]{1,16})[ \t]*(?:;|$)/i.exec(await nextLine())?.[1];
    if (digits === undefined) throw malformed("chunk");
    const size = parseInt(digits, 16);
    if (size === 0) return void await readFields(nextLine);
    yield* readCounted(reader, size);
    if (await nextLine() !== "") throw malformed("chunk");
  }
}

async function readFields(nextLine: () => Promise<string>): Promise<Map<string, string>> {
  const fields = new Map<string, string>();
  let name: string | undefined;
  for (let line; (line = await nextLine()) !== "";) {
    if (name !== undefined && /^[ \t]/.test(line)) {
      fields.set(name, `${fields.get(name)} ${line.trim()}`);
      continue;
    }
    const colon = line.indexOf(":");
    name = line.slice(0, Math.max(colon, 0)).trimEnd().toLowerCase();
    // Go and curl bear with a space in a name, and such a slip says nothing of whether the server is ready.
    if (!HEADER_NAME.test(name.replaceAll(" ", ""))) throw malformed("header");
    fields.set(name, (fields.has(name) ? `${fields.get(name)}, ` : "") + line.slice(colon + 1).trim());
  }
  return fields;
}

function boundedLines(reader: Reader): () => Promise<string> {
  const taken = (): number => reader.received - reader.pending.length;
  const end = taken() + MAX_HEAD_BYTES;
  return async () => {
    const line = await reader.line(end - taken());
    if (line === undefined) throw new Error(`the answer's headers pass the limit of ${MAX_HEAD_BYTES / 1024} KiB`);
    return line;
  };
}

function notHttp(): Error {
  return new Error("the answer is not HTTP/1");
}

function malformed(part: string): Error {
  return new Error(`the answer has a malformed ${part}`);
}
