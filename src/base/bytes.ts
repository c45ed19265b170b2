// Arguments and variables are bytes, and need not be UTF-8. aep holds them as ordinary strings in which
// each byte that is not UTF-8 stands as the lone surrogate U+DC00 + byte, so that none is lost.

const STRAY_BYTE_BASE = 0xdc00;
const RUNS = /([\udc80-\udcff]+)|[^\udc80-\udcff]+/gu;

const encoder = new TextEncoder();
const strictDecoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** The text of `bytes`, or undefined when they are not UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return strictDecoder.decode(bytes);
  } catch {
    return undefined;
  }
}

/** Decodes UTF-8 such that `encodeLossless` gives the same bytes back, whatever they were. */
export function decodeLossless(bytes: Uint8Array): string {
  return decodeUtf8(bytes) ?? decodeMixed(bytes);
}

export function encodeLossless(text: string): Uint8Array {
  if (text.isWellFormed()) return encoder.encode(text);
  const bytes = new Uint8Array(text.length * 3);
  let length = 0;
  for (const [run, strays] of text.matchAll(RUNS)) {
    if (strays === undefined) length += encoder.encodeInto(run, bytes.subarray(length)).written;
    else for (let at = 0; at < run.length; at++) bytes[length++] = run.charCodeAt(at) - STRAY_BYTE_BASE;
  }
  return bytes.slice(0, length);
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((total, part) => total + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

function decodeMixed(bytes: Uint8Array): string {
  let text = "";
  let runStart = 0;
  for (let at = 0; at < bytes.length;) {
    const length = sequenceLength(bytes, at);
    if (length === 0) {
      if (at > runStart) text += strictDecoder.decode(bytes.subarray(runStart, at));
      text += String.fromCharCode(STRAY_BYTE_BASE + bytes[at]!);
      runStart = at + 1;
    }
    at += length || 1;
  }
  return text + strictDecoder.decode(bytes.subarray(runStart));
}

/** The length of the well-formed UTF-8 sequence at `at`, or 0. */
function sequenceLength(bytes: Uint8Array, at: number): number {
  const lead = bytes[at]!;
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  // A narrower second byte rules out overlong forms, surrogates and values past U+10FFFF.
  let low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  let high = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  for (let next = at + 1; next < at + length; next++) {
    const byte = bytes[next] ?? 0;
    if (byte < low || byte > high) return 0;
    low = 0x80;
    high = 0xbf;
  }
  return length;
}
