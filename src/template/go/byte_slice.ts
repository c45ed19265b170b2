// `[]byte`, which methods such as MarshalJSON return.
import { type ByteString, fromBytes, toBytes } from "../values/byte_string.ts";
import { Integer, Slice, sliceType, UINT8, type Value } from "../values/value.ts";

const BYTES = sliceType(UINT8);

export function byteSlice(text: ByteString): Slice<Integer> {
  return new Slice(BYTES, Array.from(toBytes(text), (byte) => new Integer(UINT8, BigInt(byte))));
}

/** Undefined for a value of any other type. */
export function textOfByteSlice(value: Value): ByteString | undefined {
  if (!(value instanceof Slice) || value.type.name !== BYTES.name) return undefined;
  return fromBytes(Uint8Array.from(value.items as Integer[], (byte) => Number(byte.value)));
}
