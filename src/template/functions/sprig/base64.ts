import { type ByteString, mapRunes } from "../../values/byte_string.ts";
import { FunctionError } from "../../values/function.ts";
import { checkStringSize } from "../../values/limits.ts";

export function encodeBase64(bytes: ByteString): ByteString {
  checkStringSize(Math.ceil(bytes.length / 3) * 4);
  return btoa(bytes);
}

/** Padding is required, and line breaks are skipped. The error is worded as Go's, since `b64dec` prints it. */
export function decodeBase64(text: ByteString): ByteString {
  const fault = findFault(text);
  if (fault !== undefined) throw new FunctionError(`illegal base64 data at input byte ${fault}`);
  return atob(text);
}

export function withoutLineBreaks(text: ByteString): ByteString {
  return mapRunes(text, /[\r\n]/, () => "");
}

function findFault(text: ByteString): number | undefined {
  const digitsEnd = text.search(/[^A-Za-z0-9+/\r\n]|$/);
  const leftOver = withoutLineBreaks(text.slice(0, digitsEnd)).length % 4;
  if (digitsEnd === text.length) return leftOver === 0 ? undefined : digitsEnd - leftOver;
  if (text[digitsEnd] !== "=" || leftOver < 2) return digitsEnd;
  const afterLineBreaks = (from: number): number => from + text.slice(from).search(/[^\r\n]|$/);
  let at = afterLineBreaks(digitsEnd + 1);
  if (leftOver === 2) {
    if (at === text.length) return at;
    if (text[at] !== "=") return at - 1;
    at = afterLineBreaks(at + 1);
  }
  return at === text.length ? undefined : at;
}
