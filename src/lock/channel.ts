import { concatBytes } from "../base/bytes.ts";
import { log } from "../base/log.ts";
import { after } from "../base/time.ts";
import { MAX_BUFFERED_BYTES, MAX_UNREAD_BYTES } from "./limits.ts";
import { parseMessage, type Peer, type Received } from "./messages.ts";

const NEWLINE = 10;
/** Thousands of connections each wait with a buffer, so it starts small. */
const SMALL_READ_BYTES = 512;
const LARGE_READ_BYTES = 16 * 1024;
const FLUSH_MS = 2000;
/** A connection that holds no more than this is never the one to pay when the process holds too much. */
const MODEST_BYTES = 1024;

const encoder = new TextEncoder();
const decoder = new TextDecoder();
let bufferedByAll = 0;

export type Connection = Pick<Deno.Conn, "read" | "write" | "close">;

/** One JSON object a line, over a connection, in bounded memory. */
export class Channel<Message> implements Peer<Message> {
  readonly name: string;
  /** Set when the connection was cut because the peer broke a rule: "sent a line that …". */
  offence: string | undefined;
  readonly #connection: Connection;
  readonly #maxLineBytes: number;
  #unparsed: Uint8Array = new Uint8Array(0);
  #lineParts: Uint8Array[] = [];
  #lineBytes = 0;
  #queue: Uint8Array[] = [];
  #unreadBytes = 0;
  #writing: Promise<void> | undefined;
  #closing: Promise<void> | undefined;
  #cut = false;

  constructor(connection: Connection, name: string, maxLineBytes: number) {
    this.#connection = connection;
    this.name = name;
    this.#maxLineBytes = maxLineBytes;
  }

  /** The next message, or undefined once the connection has ended for whatever reason. */
  async next(): Promise<Received | undefined> {
    while (!this.#cut && this.#closing === undefined) {
      const end = this.#unparsed.indexOf(NEWLINE);
      const part = end < 0 ? this.#unparsed : this.#unparsed.subarray(0, end);
      if (this.#lineBytes + part.length > this.#maxLineBytes) {
        this.#abort(`sent a line longer than ${this.#maxLineBytes / 1024} KiB`);
      } else if (end >= 0) {
        this.#unparsed = this.#unparsed.subarray(end + 1);
        const message = this.#finishLine(part);
        if (message !== undefined) return message;
      } else {
        this.#keep(part);
        if (!await this.#read()) break;
      }
    }
    return undefined;
  }

  send(message: Message): void {
    if (this.#cut || this.#closing !== undefined) return;
    if (this.#unreadBytes > MAX_UNREAD_BYTES || this.#isGreedy()) return this.#abort("does not read what it is sent");
    const line = JSON.stringify(message);
    if (log.verbose) log.debug(`sent to ${this.name}: ${line}`);
    const bytes = encoder.encode(`${line}\n`);
    this.#queue.push(bytes);
    this.#unreadBytes += bytes.length;
    bufferedByAll += bytes.length;
    this.#writing ??= this.#write();
  }

  /** Resolves once the output is written, or has been given up. */
  close(): Promise<void> {
    return this.#closing ??= this.#flushAndCut();
  }

  async #read(): Promise<boolean> {
    const isBusy = this.#lineBytes >= SMALL_READ_BYTES && bufferedByAll < MAX_BUFFERED_BYTES / 2;
    const buffer = new Uint8Array(isBusy ? LARGE_READ_BYTES : SMALL_READ_BYTES);
    try {
      const count = await this.#connection.read(buffer);
      this.#unparsed = buffer.subarray(0, count ?? 0);
      return count !== null;
    } catch {
      return false;
    }
  }

  #keep(part: Uint8Array): void {
    if (part.length === 0) return;
    // Joining small parts keeps a line that comes byte by byte from costing an object for each.
    const last = this.#lineParts.at(-1);
    if (last && last.length < LARGE_READ_BYTES) this.#lineParts[this.#lineParts.length - 1] = concatBytes([last, part]);
    else this.#lineParts.push(part.slice());
    this.#lineBytes += part.length;
    bufferedByAll += part.length;
    if (this.#isGreedy()) this.#abort("left a long line unfinished while memory was short");
  }

  #finishLine(lastPart: Uint8Array): Received | undefined {
    const line = decoder.decode(this.#lineBytes > 0 ? concatBytes([...this.#lineParts, lastPart]) : lastPart).trim();
    this.#dropLine();
    if (line === "") return undefined;
    const message = parseMessage(line);
    if (message === undefined) this.#abort("sent a line that is not a JSON object");
    else if (log.verbose) log.debug(`received from ${this.name}: ${line}`);
    return message;
  }

  #dropLine(): void {
    bufferedByAll -= this.#lineBytes;
    this.#lineBytes = 0;
    this.#lineParts = [];
  }

  #isGreedy(): boolean {
    const held = this.#lineBytes + this.#unreadBytes;
    return held > MODEST_BYTES && bufferedByAll - held > MAX_BUFFERED_BYTES;
  }

  async #write(): Promise<void> {
    try {
      while (this.#queue.length > 0) {
        const batch = this.#queue.splice(0);
        let rest = batch.length === 1 ? batch[0]! : concatBytes(batch);
        while (rest.length > 0) {
          const count = await this.#connection.write(rest);
          rest = rest.subarray(count);
          this.#unreadBytes -= count;
          bufferedByAll -= count;
        }
      }
    } catch {
      // The peer has gone. What it sent before that may still be unread, so reading goes on to the end.
      bufferedByAll -= this.#unreadBytes;
      this.#unreadBytes = 0;
      this.#queue = [];
    }
    this.#writing = undefined;
  }

  async #flushAndCut(): Promise<void> {
    if (this.#writing !== undefined) {
      const { promise, resolve } = Promise.withResolvers<void>();
      const cancel = after(FLUSH_MS, resolve);
      await Promise.race([this.#writing, promise]);
      cancel();
    }
    this.#abort();
  }

  #abort(offence?: string): void {
    if (this.#cut) return;
    this.#cut = true;
    this.offence = offence;
    this.#dropLine();
    this.#connection.close();
  }
}
