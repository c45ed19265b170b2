// A container as templates see it, under docker-gen's field names. A field that is left out has its zero value.
import type { ContainerDetails, Mount, NetworkEndpoint, NetworkSettings } from "./api.ts";

interface BridgeAddresses {
  readonly IP?: string;
  readonly IP6LinkLocal?: string;
  readonly IP6Global?: string;
}

export interface Address extends BridgeAddresses {
  readonly Port: string;
  readonly Proto: string;
  readonly HostPort?: string;
  readonly HostIP?: string;
}

export interface Network extends NetworkEndpoint {
  readonly Name: string;
  readonly IP?: string;
  /** Not part of the container's details: the fleet fills it in. */
  Internal?: boolean;
}

export interface Image {
  readonly Registry: string;
  readonly Repository: string;
  readonly Tag: string;
}

export interface Container extends BridgeAddresses {
  readonly ID: string;
  readonly Created?: string;
  readonly Addresses: readonly Address[];
  readonly Networks: readonly Network[];
  readonly Devices: readonly { PathOnHost?: string; PathInContainer?: string; Permissions?: string }[];
  readonly Gateway?: string;
  readonly Name?: string;
  readonly Hostname?: string;
  readonly NetworkMode?: string;
  readonly Image: Image;
  readonly Env: ReadonlyMap<string, string>;
  readonly Volumes: ReadonlyMap<string, { Path: string; HostPath: string; ReadWrite?: boolean }>;
  readonly Node: { readonly ID?: string; readonly Name?: string; readonly Address: BridgeAddresses };
  readonly Labels?: ReadonlyMap<string, string>;
  readonly Mounts?: readonly Mount[];
  readonly State: { readonly Running?: boolean; readonly Health: { readonly Status?: string } };
}

export function containerOf(details: ContainerDetails): Container {
  const { Config, HostConfig, State, Node } = details;
  const settings = details.NetworkSettings ?? {};
  // Newer engines no longer repeat the default bridge's addresses at the top, where older templates look for them.
  const bridge = settings.IPAddress === undefined ? settings.Networks?.bridge : settings;
  const addresses = {
    IP: bridge?.IPAddress,
    IP6LinkLocal: settings.LinkLocalIPv6Address,
    IP6Global: bridge?.GlobalIPv6Address,
  };
  return {
    ...addresses,
    ID: details.Id,
    Created: details.Created,
    Addresses: portsOf(settings, Object.keys(Config?.ExposedPorts ?? {})).map((port) => ({ ...addresses, ...port })),
    Networks: networksOf(settings),
    Devices: (HostConfig?.Devices ?? []).map((device) => ({ ...device, Permissions: device.CgroupPermissions })),
    Gateway: bridge?.Gateway,
    Name: details.Name?.replace(/^\/+/, ""),
    Hostname: Config?.Hostname,
    NetworkMode: HostConfig?.NetworkMode,
    Image: parseImage(Config?.Image ?? ""),
    Env: new Map(Config?.Env?.map((entry) => cut(entry, "="))),
    Volumes: new Map(
      Object.entries(details.Volumes ?? {})
        .map(([Path, HostPath]) => [Path, { Path, HostPath, ReadWrite: details.VolumesRW?.[Path] }]),
    ),
    Node: { ID: Node?.ID, Name: Node?.Name, Address: { IP: Node?.IP } },
    Labels: Config?.Labels ? new Map(Object.entries(Config.Labels)) : undefined,
    Mounts: details.Mounts?.length ? details.Mounts : undefined,
    State: { Running: State?.Running, Health: { Status: State?.Health?.Status } },
  };
}

/** A digest is cut at its colon like a tag, as docker-gen does. */
export function parseImage(reference: string): Image {
  const [first, rest] = cut(reference, "/");
  const hasRegistry = reference.includes("/") && (first === "localhost" || /[.:]/.test(first));
  const [Repository, Tag] = cut(hasRegistry ? rest : reference, ":");
  return { Registry: hasRegistry ? first : "", Repository, Tag };
}

/** The text before and after the first separator. Without one, the second part is empty. */
export function cut(text: string, separator: string): [before: string, after: string] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, ""] : [text.slice(0, at), text.slice(at + separator.length)];
}

function portsOf({ Ports }: NetworkSettings, exposed: string[]): Address[] {
  const reported = Object.keys(Ports ?? {});
  return (reported.length > 0 ? reported : exposed).map((key) => {
    const [Port, protocol] = cut(key, "/");
    const binding = Ports?.[key]?.[0];
    return { Port, Proto: protocol || "tcp", HostPort: binding?.HostPort, HostIP: binding?.HostIp };
  }).sort((left, right) => Number(left.Port) - Number(right.Port) || compareText(left.Proto, right.Proto));
}

function networksOf({ Networks }: NetworkSettings): Network[] {
  return Object.entries(Networks ?? {})
    .map(([Name, endpoint]) => ({ ...endpoint, Name, IP: endpoint?.IPAddress, Aliases: endpoint?.Aliases ?? [] }))
    .sort((left, right) => compareText(left.Name, right.Name));
}

function compareText(left: string, right: string): number {
  return left < right ? -1 : left > right ? 1 : 0;
}
