import { reasonOf } from "../../base/failure.ts";
import { log } from "../../base/log.ts";
import { delay } from "../../base/time.ts";
import { formatAddress } from "../address.ts";
import { Channel } from "../channel.ts";
import { MAX_REQUEST_BYTES } from "../limits.ts";
import type { Received, ServerMessage } from "../messages.ts";
import type { Token } from "../token.ts";
import { closeDoor, type Door } from "./listen.ts";
import type { LockServer, Session } from "./server.ts";

const PAUSE_AFTER_FAILED_ACCEPT_MS = 50;

/** Joins listening sockets to the server's state machine, and keeps out those who lack the token. */
export class Reception {
  readonly #server: LockServer;
  readonly #doors: readonly Door[];
  readonly #token: Token | undefined;
  readonly #channels = new Set<Channel<ServerMessage>>();
  #closing: Promise<unknown> | undefined;

  constructor(server: LockServer, doors: readonly Door[], token: Token | undefined) {
    this.#server = server;
    this.#doors = doors;
    this.#token = token;
    for (const door of doors) this.#accept(door);
  }

  /** Resolves once every client has been sent what was meant for it. */
  async close(): Promise<void> {
    if (this.#closing === undefined) {
      this.#server.stop();
      this.#closing = Promise.all([
        ...this.#doors.map(closeDoor),
        ...this.#channels.values().map((each) => each.close()),
      ]);
    }
    await this.#closing;
  }

  async #accept({ name, listener }: Door): Promise<void> {
    let lastTrouble = "";
    while (this.#closing === undefined) {
      try {
        const connection = await listener.accept();
        if (this.#closing) connection.close();
        else this.#attend(new Channel(connection, prepare(connection) ?? name, MAX_REQUEST_BYTES));
      } catch (error) {
        if (this.#closing) return;
        // Most likely the process is out of descriptors. Those who are connected must not suffer for it.
        if (reasonOf(error) !== lastTrouble) log.warn(`cannot accept a connection on ${name}: ${reasonOf(error)}`);
        lastTrouble = reasonOf(error);
        await delay(this.#server.makeRoom() ? 0 : PAUSE_AFTER_FAILED_ACCEPT_MS);
      }
    }
  }

  async #attend(channel: Channel<ServerMessage>): Promise<void> {
    const server = this.#server;
    let challenge = this.#token?.challenge();
    const session = server.connected(channel, challenge);
    if (session === undefined) return;
    this.#channels.add(channel);
    for (let message = await channel.next(); message !== undefined; message = await channel.next()) {
      if (challenge !== undefined && message.event === "hello") {
        if (!await this.#authenticate(session, message, challenge)) break;
        challenge = undefined;
      }
      if (challenge === undefined || message.event === "health_check") server.receive(session, message);
    }
    if (channel.offence !== undefined) server.complain(session, channel.offence);
    server.disconnected(session);
    await channel.close();
    this.#channels.delete(channel);
  }

  async #authenticate(session: Session, hello: Received, challenge: string): Promise<boolean> {
    const token = this.#token!;
    const challenges = { server: challenge, client: typeof hello.challenge === "string" ? hello.challenge : "" };
    if (await token.verify("client", challenges, hello.proof)) {
      session.peer.send({ event: "proof", proof: await token.prove("server", challenges) });
      return true;
    }
    const reason = hello.proof === undefined
      ? "a token is required; give it with --lock-token or --lock-token-file"
      : "the token is wrong";
    this.#server.refuse(session, hello, reason);
    return false;
  }
}

/** Sets a TCP connection up and gives its peer's address. */
function prepare(connection: Deno.Conn): string | undefined {
  const address = connection.remoteAddr;
  if (address.transport !== "tcp") return undefined;
  try {
    (connection as Deno.TcpConn).setNoDelay(true);
    // The only way to learn that an App::aep client's host has gone.
    (connection as Deno.TcpConn).setKeepAlive(true);
  } catch {
    // The peer has already left, which the first read will show.
  }
  return formatAddress(address.hostname.replace(/^::ffff:/, ""), address.port);
}
