// The types of docker-gen's template data. The order of fields shows in JSON, in YAML and in print.
import { TIME } from "../../go/time_value.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { deepEqual } from "../../values/deep_equal.ts";
import { FunctionError, method } from "../../values/function.ts";
import { defineMethods, type GoFunction, type GoType } from "../../values/types.ts";
import {
  BOOL,
  type GoMap,
  INT,
  mapType,
  Pointer,
  pointerType,
  Slice,
  sliceType,
  STRING,
  STRING_MAP,
  STRINGS,
  type Struct,
  structType,
  type Value,
} from "../../values/value.ts";

type ImageData = Record<"Registry" | "Repository" | "Tag", ByteString>;

export interface ContainerData {
  readonly ID: ByteString;
  readonly Image: Struct<ImageData>;
  readonly Labels: GoMap<ByteString>;
}

/** What the root offers besides its containers. */
type Extras = Readonly<Record<"Env" | "Docker" | "CurrentContainer", Value>>;

function texts(names: string): Record<string, GoType> {
  return Object.fromEntries(names.split(" ").map((name) => [name, STRING]));
}

const ADDRESS = structType("context.Address", texts("IP IP6LinkLocal IP6Global Port HostPort Proto HostIP"));
const IMAGE = structType<ImageData>("context.DockerImage", texts("Registry Repository Tag"));
const NETWORK = structType("context.Network", {
  ...texts("IP Name"),
  Aliases: STRINGS,
  ...texts("Gateway EndpointID IPv6Gateway GlobalIPv6Address MacAddress"),
  GlobalIPv6PrefixLen: INT,
  IPPrefixLen: INT,
  Internal: BOOL,
});

const CONTAINER = structType<ContainerData>("context.RuntimeContainer", {
  ID: STRING,
  Created: TIME,
  Addresses: sliceType(ADDRESS),
  Networks: sliceType(NETWORK),
  Devices: sliceType(structType("context.Device", texts("PathOnHost PathInContainer Permissions"))),
  ...texts("Gateway Name Hostname NetworkMode"),
  Image: IMAGE,
  Env: STRING_MAP,
  Volumes: mapType(structType("context.Volume", { ...texts("Path HostPath"), ReadWrite: BOOL })),
  Node: structType("context.SwarmNode", { ...texts("ID Name"), Address: ADDRESS }),
  Labels: STRING_MAP,
  ...texts("IP IP6LinkLocal IP6Global"),
  Mounts: sliceType(structType("context.Mount", { ...texts("Name Source Destination Driver Mode"), RW: BOOL })),
  State: structType("context.State", { Running: BOOL, Health: structType("context.Health", texts("Status")) }),
});

export const CONTAINER_POINTER = pointerType(CONTAINER);
export const CONTAINERS = sliceType(CONTAINER_POINTER, "context.Context");
export const DOCKER = structType("context.Docker", {
  Name: STRING,
  NumContainers: INT,
  NumImages: INT,
  ...texts("Version ApiVersion GoVersion OperatingSystem Architecture CurrentContainerID"),
});
const ROOT = pointerType(CONTAINERS);

class Root extends Slice {
  constructor(containers: Value[], readonly extras: Extras) {
    super(CONTAINERS, containers);
  }
}

export function rootOf(containers: Value[], extras: Extras): Value {
  return new Pointer(ROOT, new Root(containers, extras));
}

function extra(name: keyof Extras): GoFunction {
  return method([], (list: Slice) => {
    if (!(list instanceof Root)) throw new FunctionError(`only the root has it: write $.${name}`);
    return list.extras[name];
  });
}

defineMethods(CONTAINERS, {
  Env: extra("Env"),
  Docker: extra("Docker"),
  CurrentContainer: extra("CurrentContainer"),
}, "pointer");

defineMethods(CONTAINER, {
  Equals: method(
    [CONTAINER],
    ({ data }: Struct<ContainerData>, other) => data.ID === other.data.ID && deepEqual(data.Image, other.data.Image),
  ),
}, "pointer");

defineMethods(IMAGE, {
  String: method(
    [],
    ({ data: { Registry, Repository, Tag } }: Struct<ImageData>) =>
      (Registry && `${Registry}/`) + Repository + (Tag && `:${Tag}`),
  ),
}, "pointer");
