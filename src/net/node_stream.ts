// Between a `Connection` and the streams that Node.js libraries take.
import { Duplex } from "node:stream";
import type { Connection } from "./connection.ts";

/** Whatever goes wrong in the library that reads it ends the stream with an error, never the process. */
export class ConnectionStream extends Duplex {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    super({ allowHalfOpen: false });
    this.#connection = connection;
    this.on("error", () => {});
  }

  /** Clients treat it as a socket that is yet to be connected and tuned. */
  connect(): this {
    queueMicrotask(() => this.emit("connect"));
    return this;
  }

  setNoDelay(): void {}

  setTimeout(): void {}

  override _read(): void {
    this.#connection.read().then((bytes) => this.push(bytes), (error) => this.destroy(error));
  }

  override _write(bytes: Uint8Array, _encoding: string, done: (error?: Error) => void): void {
    this.#connection.write(bytes).then(() => done(), done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#connection.close();
    done(error);
  }

  override emit(event: string | symbol, ...args: unknown[]): boolean {
    try {
      return super.emit(event, ...args);
    } catch (cause) {
      this.destroy(new Error("the server's answer is malformed", { cause }));
      return true;
    }
  }
}
