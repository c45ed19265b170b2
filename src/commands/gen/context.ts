// Turns what the engine told into a template's data.
import type { Container } from "../../docker/container.ts";
import type { View } from "../../docker/fleet.ts";
import { CONTAINER_POINTER, DOCKER, rootOf } from "../../template/functions/gen/context.ts";
import { ZERO_TIME } from "../../template/go/time.ts";
import { RFC3339_NANO } from "../../template/go/time_layout.ts";
import { parseTime } from "../../template/go/time_parse.ts";
import { TIME, timeValue } from "../../template/go/time_value.ts";
import { UTC } from "../../template/go/time_zone.ts";
import { type ByteString, fromText } from "../../template/values/byte_string.ts";
import type { GoType } from "../../template/values/types.ts";
import { GoMap, Pointer, Slice, stringMap, Struct, type Value, zeroOf } from "../../template/values/value.ts";

type Fields = Struct<Record<string, Value>>;

/** Most containers are the same from one render to the next. No template is given these values themselves. */
const converted = new WeakMap<Container, Fields>();

export function contextOf(view: View, variables: ReadonlyMap<ByteString, ByteString>): Value {
  const { version, info, own } = view;
  const containers = view.containers.map(containerValue);
  return rootOf(containers, {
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
    // The same pointer as in the list, so that `eq` can tell.
    CurrentContainer: own ? containers[view.containers.indexOf(own)] ?? containerValue(own) : zeroOf(CONTAINER_POINTER),
  });
}

/** Its maps and lists of strings are its own, since `merge` and `sortStringsAsc` change such arguments. */
function containerValue(container: Container): Value {
  if (!converted.has(container)) converted.set(container, valueOf(CONTAINER_POINTER.element!, container) as Fields);
  const { type, data } = converted.get(container)!;
  const networks = data.Networks as Slice<Fields>;
  const copies = {
    Env: copyOf(data.Env),
    Labels: copyOf(data.Labels),
    Volumes: copyOf(data.Volumes),
    Networks: new Slice(
      networks.type,
      networks.items.map(({ type, data }) => new Struct(type, { ...data, Aliases: copyOf(data.Aliases) })),
    ),
  };
  return new Pointer(CONTAINER_POINTER, new Struct(type, { ...data, ...copies }));
}

function copyOf(value: Value): Value {
  if (value instanceof GoMap) return new GoMap(value.type, new Map(value.entries), value.isNil);
  return value instanceof Slice ? new Slice(value.type, [...value.items], value.isNil) : value;
}

/** What is missing, or is not of the type, gives the type's zero value. */
function valueOf(type: GoType, plain: unknown): Value {
  if (type.kind === "string") return typeof plain === "string" ? fromText(plain) : "";
  if (type.kind === "bool") return plain === true;
  if (type.kind === "int") return Number.isSafeInteger(plain) ? plain as number : 0;
  if (type === TIME) return timeValue(parseTime(String(plain), RFC3339_NANO, UTC) ?? ZERO_TIME);
  if (typeof plain !== "object" || plain === null) return zeroOf(type);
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
