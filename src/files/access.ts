export const PERMISSION_BITS = 0o7777;

/** Who may do what with a file or folder. */
export interface Access {
  /** Exactly these bits: the umask does not apply. */
  readonly mode: number;
  readonly owner?: { readonly uid: number; readonly gid: number };
}

/** Only root can give a file away, and some file systems have no modes. Neither is a reason not to start. */
export function grantWherePermitted(path: string, { mode, owner }: Access): void {
  try {
    if (owner) Deno.chownSync(path, owner.uid, owner.gid);
  } catch {
    // It stays ours.
  }
  try {
    Deno.chmodSync(path, mode);
  } catch {
    // It keeps the mode that it was made with, which grants no more.
  }
}

export function hasExtendedAttributes(_path: string): boolean {
  return false;
}
