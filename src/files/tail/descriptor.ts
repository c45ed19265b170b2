import { AT_FDCWD, cString, O_CLOEXEC, O_NONBLOCK, openLibc, syscall } from "../../process/libc.ts";

const ACCESS_MODES = { read: 0, write: 1 } as const;
const SEEK_DATA = 3;
const SEEKING = { lseek: { parameters: ["i32", "i64", "i32"], result: "i64" } } as const;
let seeking: Deno.DynamicLibrary<typeof SEEKING>["symbols"] | undefined;

/** Unlike `Deno.open`, this does not wait for the other end of a FIFO. A failure is the negative errno. */
export function openWithoutWaiting(path: string, purpose: keyof typeof ACCESS_MODES): number {
  return syscall("openat", AT_FDCWD, cString(path), ACCESS_MODES[purpose] | O_NONBLOCK | O_CLOEXEC);
}

export function descriptorPath(descriptor: number): string {
  return `/proc/self/fd/${descriptor}`;
}

/** The end of the hole at `offset`, or else `offset` itself. Not through `syscall`, whose result has 32 bits. */
export function endOfHole(descriptor: number, offset: number): number {
  const { lseek } = seeking ??= openLibc(SEEKING);
  return Math.max(offset, Number(lseek(descriptor, BigInt(offset), SEEK_DATA)));
}
