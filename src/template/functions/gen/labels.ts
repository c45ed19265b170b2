import type { ByteString } from "../../values/byte_string.ts";
import { FunctionError } from "../../values/function.ts";
import { Pointer, Slice, type Struct, typeName, type Value } from "../../values/value.ts";
import { CONTAINER_POINTER, type ContainerData, CONTAINERS } from "./context.ts";

export function labelOf(container: Value, label: ByteString): ByteString | undefined {
  if (!(container instanceof Pointer) || container.type !== CONTAINER_POINTER) {
    throw new FunctionError(`expected a list of containers, but it holds a value of type ${typeName(container)}`);
  }
  if (container.target === null) throw new FunctionError("expected a list of containers, but it holds nil");
  return (container.target as Struct<ContainerData>).data.Labels.entries.get(label);
}

export function selectByLabel(
  containers: Slice,
  label: ByteString,
  isWanted: (value: ByteString | undefined) => boolean,
): Slice {
  return new Slice(CONTAINERS, containers.items.filter((container) => isWanted(labelOf(container, label))));
}
