import { formatValue } from "../go/print.ts";
import type { ByteString } from "../values/byte_string.ts";
import { FunctionError } from "../values/function.ts";
import { Channel, indirect, Struct, type Value } from "../values/value.ts";

/** What an action shows for a value. Unlike fmt, it follows pointers, and finds String methods that need one. */
export function printableValue(value: Value): Value {
  const target = indirect(value) ?? "<no value>";
  const describe = target instanceof Struct ? target.type.pointerMethods?.get("String") : undefined;
  return describe ? describe.run(target as never) as ByteString : target;
}

export function printValue(value: Value): ByteString {
  if (typeof value === "string") return value;
  if (value instanceof Channel) throw new FunctionError("a channel cannot be printed; go through it with range");
  return formatValue(printableValue(value));
}
