// How Sprig reads any value as text.
import { textOfByteSlice } from "../../go/byte_slice.ts";
import { formatValue } from "../../go/print.ts";
import type { ByteString } from "../../values/byte_string.ts";
import type { Value } from "../../values/value.ts";

export function asText(value: Value): ByteString {
  return typeof value === "string" ? value : textOfByteSlice(value) ?? formatValue(value);
}
