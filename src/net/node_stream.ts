// Between a `Connection` and the streams that Node.js libraries take.
import { Duplex } from "node:stream";
import type { Connection } from "./connection.ts";

export function toDuplex(connection: Connection): Duplex {
  const duplex: Duplex = new Duplex({
    read(): void {
      connection.read().then((bytes) => duplex.push(bytes), (error) => duplex.destroy(error));
    },
    write(bytes, _encoding, done): void {
      connection.write(bytes).then(() => done(), done);
    },
    destroy(error, done): void {
      connection.close();
      done(error);
    },
    allowHalfOpen: false,
  });
  // Libraries stop listening once they have their answer, and an error that nobody hears would end the process.
  return duplex.on("error", () => {});
}

export function fromDuplex(duplex: Duplex, close: () => void): Connection {
  const chunks = duplex.iterator({ destroyOnReturn: false });
  return {
    read: async () => (await chunks.next()).value ?? null,
    write: (bytes) =>
      new Promise((resolve, reject) => duplex.write(bytes, (error) => error ? reject(error) : resolve())),
    close,
  };
}
