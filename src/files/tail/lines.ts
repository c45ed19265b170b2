export const NEWLINE = 0x0a;
const FIRST_CAPACITY = 64 * 1024;
/** A longer line is passed on in parts, so that a file without line ends cannot use up the memory. */
export const MAX_HELD_BYTES = 4 * 1024 * 1024;

/** Holds back the unfinished line of one file. What it gives out is valid until the next call of `space`. */
export class LineBuffer {
  #bytes = new Uint8Array(FIRST_CAPACITY);
  #start = 0;
  #end = 0;

  /** Where the next bytes are to be put. */
  space(): Uint8Array {
    const held = this.#end - this.#start;
    if (held === this.#bytes.length) {
      const larger = new Uint8Array(held * 2);
      larger.set(this.#bytes);
      this.#bytes = larger;
    } else if (this.#start > 0) {
      this.#bytes.copyWithin(0, this.#start, this.#end);
    }
    this.#start = 0;
    this.#end = held;
    return this.#bytes.subarray(held);
  }

  /** Accepts the `count` bytes that were put into `space`, and gives the lines that are now whole. */
  add(count: number): Uint8Array {
    const addedAt = this.#end;
    this.#end += count;
    const lastNewline = this.#bytes.subarray(addedAt, this.#end).lastIndexOf(NEWLINE);
    if (lastNewline >= 0) return this.#takeUpTo(addedAt + lastNewline + 1);
    return this.#takeUpTo(this.#end === MAX_HELD_BYTES ? this.#end : this.#start);
  }

  /** Gives up the unfinished line. */
  flush(): Uint8Array {
    return this.#takeUpTo(this.#end);
  }

  #takeUpTo(end: number): Uint8Array {
    const taken = this.#bytes.subarray(this.#start, end);
    this.#start = end;
    return taken;
  }
}

/** Cuts between lines, into runs of at most `maxBytes`. A longer line is a run by itself. */
export function* runsOfLines(bytes: Uint8Array, maxBytes: number): Generator<Uint8Array> {
  for (let rest = bytes; rest.length > 0;) {
    const newline = rest.length <= maxBytes ? -1 : newlineNear(rest, maxBytes);
    const length = newline < 0 ? rest.length : newline + 1;
    yield rest.subarray(0, length);
    rest = rest.subarray(length);
  }
}

function newlineNear(bytes: Uint8Array, limit: number): number {
  const before = bytes.lastIndexOf(NEWLINE, limit - 1);
  return before >= 0 ? before : bytes.indexOf(NEWLINE, limit);
}
