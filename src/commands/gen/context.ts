// Turns what the engine told into a template's data.
import type { View } from "../../docker/fleet.ts";
import { CONTAINER_POINTER, CONTAINERS, DOCKER, rootOf } from "../../template/functions/gen/context.ts";
import { ZERO_TIME } from "../../template/go/time.ts";
import { RFC3339_NANO } from "../../template/go/time_layout.ts";
import { parseTime } from "../../template/go/time_parse.ts";
import { TIME, timeValue } from "../../template/go/time_value.ts";
import { UTC } from "../../template/go/time_zone.ts";
import { type ByteString, fromText } from "../../template/values/byte_string.ts";
import type { GoType } from "../../template/values/types.ts";
import { GoMap, Pointer, Slice, stringMap, Struct, type Value, zeroOf } from "../../template/values/value.ts";

/** All of it is made anew, since functions such as `sortStringsAsc` and `merge` change their arguments. */
export function contextOf(view: View, variables: ReadonlyMap<ByteString, ByteString>): Value {
  const { version, info } = view;
  const containers = valueOf(CONTAINERS, view.containers) as Slice;
  return rootOf(containers.items, {
    Env: stringMap(variables),
    Docker: valueOf(DOCKER, {
      ...version,
      Name: info.Name,
      NumContainers: info.Containers,
      NumImages: info.Images,
      OperatingSystem: version.Os,
      Architecture: version.Arch,
      CurrentContainerID: view.ownId,
    }),
    CurrentContainer: valueOf(CONTAINER_POINTER, view.own),
  });
}

/** What is missing, or is not of the type, gives the type's zero value. */
function valueOf(type: GoType, plain: unknown): Value {
  if (type.kind === "string") return typeof plain === "string" ? fromText(plain) : "";
  if (type.kind === "bool") return plain === true;
  if (type.kind === "int") return Number.isSafeInteger(plain) ? plain as number : 0;
  if (type === TIME) return timeValue(parseTime(String(plain), RFC3339_NANO, UTC) ?? ZERO_TIME);
  if (typeof plain !== "object" || plain === null) return zeroOf(type);
  if (type.kind === "ptr") return new Pointer(type, valueOf(type.element!, plain));
  if (type.kind === "slice") {
    return new Slice(type, Array.isArray(plain) ? plain.map((item) => valueOf(type.element!, item)) : []);
  }
  if (plain instanceof Map) {
    const map = new GoMap(type);
    for (const [key, item] of plain) map.entries.set(fromText(key), valueOf(type.element!, item));
    return map;
  }
  const data: Record<string, Value> = {};
  for (const [name, field] of type.fields!) data[name] = valueOf(field, (plain as Record<string, unknown>)[name]);
  return new Struct(type, data);
}
