// Finds zones where Go does: in the image's own zone files, and by the app's TZ.
import type { ByteString } from "../values/byte_string.ts";
import { FunctionError, type Host } from "../values/function.ts";
import { parseZoneFile, UTC, type Zone } from "./time_zone.ts";

const FOLDERS = ["/usr/share/zoneinfo", "/usr/share/lib/zoneinfo", "/usr/lib/locale/TZ", "/etc/zoneinfo"];
const LOCAL = "Local";
const LOCAL_FILE = "/etc/localtime";

const foundZones = new WeakMap<Host, Map<ByteString, Zone>>();

export function localZone(host: Host): Zone {
  return findZone(LOCAL, host);
}

/** UTC when there is no such zone. */
export function findZone(name: ByteString, host: Host): Zone {
  const found = foundZones.get(host) ?? new Map<ByteString, Zone>();
  foundZones.set(host, found);
  if (!found.has(name)) found.set(name, name === LOCAL ? readLocalZone(host) : readNamedZone(name, host));
  return found.get(name)!;
}

function readLocalZone(host: Host): Zone {
  const setting = host.variables.get("TZ")?.replace(/^:/, "") ?? LOCAL_FILE;
  const zone = setting.startsWith("/")
    ? readZone(setting === LOCAL_FILE ? LOCAL : setting, setting, host)
    : searchFolders(setting, FOLDERS, host);
  return { ...zone ?? UTC, isLocal: true };
}

function readNamedZone(name: ByteString, host: Host): Zone {
  if (name.includes("..") || name.startsWith("/")) return UTC;
  const ownFolder = host.variables.get("ZONEINFO");
  return searchFolders(name, ownFolder ? [ownFolder, ...FOLDERS] : FOLDERS, host) ?? UTC;
}

function searchFolders(name: ByteString, folders: readonly ByteString[], host: Host): Zone | undefined {
  if (name === "" || name === "UTC") return UTC;
  return folders.values().map((folder) => readZone(name, `${folder}/${name}`, host)).find(Boolean);
}

function readZone(name: ByteString, path: ByteString, host: Host): Zone | undefined {
  try {
    return parseZoneFile(name, host.readFile(path) ?? "");
  } catch (error) {
    // A folder, or a file that may not be read, is no zone.
    if (error instanceof FunctionError) return undefined;
    throw error;
  }
}
