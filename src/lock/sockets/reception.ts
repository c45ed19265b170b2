import { log } from "../../base/log.ts";
import { after } from "../../base/time.ts";
import { openFileLimits } from "../../process/exec_steps.ts";
import { describeErrno, Errno } from "../../process/libc.ts";
import type { Received } from "../messages.ts";
import type { LockServer, Session } from "../server/server.ts";
import type { Token } from "../token.ts";
import { Connection, type ConnectionListener, type Surroundings } from "./connection.ts";
import { closeDoor, type Door } from "./listen.ts";
import { Poller, type Watched } from "./poller.ts";
import { accept } from "./system.ts";

/** For the state file, the command, and the runtime, which panics if it finds none half a second after its start. */
const SPARE_DESCRIPTORS = 24;
const ACCEPTS_PER_TURN = 128;
const PAUSE_AFTER_FAILED_ACCEPT_MS = 50;

interface Visitor {
  /** Undefined when it was turned away. */
  readonly session: Session | undefined;
  /** Set until it has proved that it knows the token. */
  challenge: string | undefined;
}

/** Joins listening sockets to the server's state machine, and keeps out those who lack the token. */
export class Reception implements ConnectionListener {
  readonly #server: LockServer;
  readonly #doors: readonly (Door & Watched)[];
  readonly #token: Token | undefined;
  /** How many connections the limit on open files has room for. */
  readonly #capacity: number;
  readonly #surroundings: Surroundings = { poller: new Poller(), listener: this };
  readonly #visitors = new Map<Connection, Visitor>();
  readonly #allGone = Promise.withResolvers<void>();
  #closing: Promise<unknown> | undefined;
  #lastTrouble = 0;

  constructor(server: LockServer, doors: readonly Door[], token: Token | undefined) {
    this.#server = server;
    this.#doors = doors.map((door) => ({ ...door, onReady: () => this.#accept(door) }));
    this.#token = token;
    // Descriptors are given out from the lowest, so a door's number is about how many are in use.
    this.#capacity = Math.max(1, Number(openFileLimits()[0]) - doors[0]!.descriptor - SPARE_DESCRIPTORS);
    this.#watchDoors(true);
  }

  /** Resolves once every client has been sent what was meant for it. */
  async close(): Promise<void> {
    if (this.#closing === undefined) {
      this.#server.stop();
      this.#watchDoors(false);
      for (const connection of this.#visitors.keys()) connection.close();
      this.#closing = Promise.all([...this.#doors.map(closeDoor), this.#visitors.size > 0 && this.#allGone.promise]);
    }
    await this.#closing;
  }

  received(connection: Connection, message: Received): Promise<void> | undefined {
    const visitor = this.#visitors.get(connection)!;
    const isTrusted = visitor.challenge === undefined;
    if (!isTrusted && message.event === "hello") return this.#authenticate(visitor, message);
    if (isTrusted || message.event === "health_check") this.#server.receive(visitor.session!, message);
  }

  ended(connection: Connection, offence: string | undefined): void {
    const { session } = this.#visitors.get(connection)!;
    this.#visitors.delete(connection);
    if (session && offence !== undefined) this.#server.complain(session, offence);
    if (session) this.#server.disconnected(session);
    if (this.#closing && this.#visitors.size === 0) this.#allGone.resolve();
  }

  #watchDoors(input: boolean): void {
    for (const door of this.#doors) this.#surroundings.poller.watch(door, { input, output: false });
  }

  #accept(door: Door): void {
    for (let count = 0; count < ACCEPTS_PER_TURN; count++) {
      const accepted = this.#visitors.size < this.#capacity ? accept(door.descriptor) : -Errno.EMFILE;
      if (typeof accepted === "number") {
        // Without a free descriptor it fails even when nobody waits, which only the first try rules out.
        if (count === 0 && accepted !== -Errno.EAGAIN) this.#cannotAccept(door, accepted);
        return;
      }
      const connection = new Connection(accepted.descriptor, accepted.address ?? door.name, this.#surroundings);
      const challenge = this.#token?.challenge();
      this.#visitors.set(connection, { challenge, session: this.#server.connected(connection, challenge) });
    }
  }

  /** Most likely the process is out of descriptors. Those who are connected must not suffer for it. */
  #cannotAccept({ name }: Door, code: number): void {
    if (code !== this.#lastTrouble) log.warn(`cannot accept a connection on ${name}: ${describeErrno(code)}`);
    this.#lastTrouble = code;
    if (this.#server.makeRoom()) return;
    this.#watchDoors(false);
    after(PAUSE_AFTER_FAILED_ACCEPT_MS, () => this.#closing ?? this.#watchDoors(true));
  }

  async #authenticate(visitor: Visitor, hello: Received): Promise<void> {
    const [token, session] = [this.#token!, visitor.session!];
    const client = typeof hello.challenge === "string" ? hello.challenge : "";
    const challenges = { server: visitor.challenge!, client };
    if (!await token.verify("client", challenges, hello.proof)) {
      const reason = hello.proof === undefined
        ? "a token is required; give it with --lock-token or --lock-token-file"
        : "the token is wrong";
      return this.#server.refuse(session, hello, reason);
    }
    session.peer.send({ event: "proof", proof: await token.prove("server", challenges) });
    visitor.challenge = undefined;
    this.#server.receive(session, hello);
  }
}
