/** The kernel's own limit. */
export const MAX_LINKS = 40;
const DESCRIPTOR_PATH = /^\/(?:dev|proc\/([^/]+))\/fd\/(\d+)$/;

/** Paths are never tidied here: `link/..` is not the folder that holds the link. */
export function folderOf(path: string): string {
  const slash = path.replace(/\/+$/, "").lastIndexOf("/");
  return slash > 0 ? path.slice(0, slash) : path.startsWith("/") ? "/" : ".";
}

export function joinPath(folder: string, name: string): string {
  return folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

/** Undefined when nothing is there, a link to nothing included. */
export function statIfPresent(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

/** Undefined also when there is no telling. */
export function tryToStat(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch {
    return undefined;
  }
}

/** Whether opening, reading or writing may have to wait for somebody else, as with a pipe or a terminal. */
export function isStream(path: string): boolean {
  const info = tryToStat(path);
  return info !== undefined && !info.isFile && !info.isDirectory;
}

export function isSameFile(left: Deno.FileInfo, right: Deno.FileInfo): boolean {
  return left.dev === right.dev && left.ino === right.ino;
}

/** Where the link at `path` leads in one step, or undefined when there is no link. */
export function linkTarget(path: string): string | undefined {
  try {
    // Asked first, since the error for a plain file would cost more than the look.
    if (!Deno.lstatSync(path).isSymlink) return undefined;
    const target = Deno.readLinkSync(path);
    return target.startsWith("/") ? target : joinPath(folderOf(path), target);
  } catch {
    return undefined;
  }
}

/**
 * The path at the end of a chain of links, whether or not something is there. It stops at a descriptor's entry in
 * /proc, whose target need not be a path.
 */
export function followLinks(path: string): string {
  for (let hops = 0; hops <= MAX_LINKS; hops++) {
    const next = DESCRIPTOR_PATH.test(path) ? undefined : linkTarget(path);
    if (next === undefined) return path;
    path = next;
  }
  throw new Error("too many levels of symbolic links");
}

/** The number of our own descriptor for a path such as /dev/fd/1, or "foreign" for one of another process. */
export function descriptorNamedBy(path: string): number | "foreign" | undefined {
  const match = DESCRIPTOR_PATH.exec(path);
  if (match === null) return undefined;
  const process = match[1] ?? "self";
  return process === "self" || process === String(Deno.pid) ? Number(match[2]) : "foreign";
}
