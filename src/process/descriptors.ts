import { describeErrno, Errno, must, O_CLOEXEC, O_NONBLOCK, syscall, syscallOffThread } from "./libc.ts";

const POLLIN = 1;
const POLLOUT = 4;
const F_GETFL = 3;

export function makePipe(): { readEnd: number; writeEnd: number } {
  const ends = new Int32Array(2);
  must(syscall("pipe2", ends, O_CLOEXEC), "make a pipe");
  return { readEnd: ends[0]!, writeEnd: ends[1]! };
}

/** Resolves when a read would not block. The wait costs no wake-ups. */
export function readable(descriptor: number): Promise<void> {
  return poll(descriptor, POLLIN);
}

/** Whether a small write would not block. */
export function isWritable(descriptor: number): boolean {
  return syscall("ppoll", Int32Array.of(descriptor, POLLOUT), 1, new BigInt64Array(2), 0) !== 0;
}

/** Writes all of `bytes`, off the main thread so that a slow reader holds nothing else up. Rejects when it has gone. */
export async function writeDescriptor(descriptor: number, bytes: Uint8Array): Promise<void> {
  for (let rest = bytes; rest.length > 0;) {
    let written = await syscallOffThread("write", descriptor, rest, rest.length);
    if (written < 0) {
      // Only a non-blocking descriptor fails for a passing reason, and it can safely be asked again here, for errno.
      const flags = syscall("fcntl", descriptor, F_GETFL);
      if (flags < 0 || !(flags & O_NONBLOCK)) throw new Error("the output is closed or full");
      written = syscall("write", descriptor, rest, rest.length);
    }
    if (written === -Errno.EAGAIN) await poll(descriptor, POLLOUT);
    else if (written < 0) throw new Error(describeErrno(written));
    else rest = rest.subarray(written);
  }
}

async function poll(descriptor: number, events: number): Promise<void> {
  await syscallOffThread("ppoll", Int32Array.of(descriptor, events), 1, 0, 0);
}
