// One container: the real client state machine, or an App::aep client, in front of a make-believe app.
import { LockClient } from "../../../src/lock/client/client.ts";
import { Connection } from "./network.ts";

const DIAL_MS = 250;

export class Process {
  alive = true;
  /** The truth about the app. */
  stage = "waiting";
  cutUntil = 0;
  connection;
  #clock;
  #client;
  #cancelStart;

  constructor(readonly world, readonly app, readonly name: string) {
    this.#clock = world.clock.of(this);
    world.oracle.born(this);
    if (app.kind !== "App::aep") {
      const plan = { id: app.id, instance: name, after: app.after, retryMs: world.dice.pick([15_000, Infinity]) };
      this.#client = new LockClient(plan, this.#clock);
      this.#ask();
    }
    this.#dial();
  }

  receive(message, known) {
    this.world.oracle.told(this, message, known);
    if (this.#client) this.#client.receive(message);
    else if (message.event === "run") this.#start();
  }

  disconnected() {
    this.#client?.disconnected("closed");
    if (this.#client) this.#dial();
  }

  /** The app dies, and aep starts it again. */
  crash() {
    if (!this.#client || (this.stage !== "starting" && this.stage !== "ready")) return;
    this.#cancelStart();
    this.#become("down");
    this.#client.report("down");
    this.#clock.after(this.world.dice.span(10, 2000), () => this.#ask());
  }

  exit() {
    if (this.stage !== "finished") this.#become("down");
    this.alive = false;
    this.connection?.clientEnd.close();
    this.world.exited(this);
  }

  #ask() {
    this.#become("waiting");
    this.#client.ask({ resolve: () => this.#start(), reject: () => this.#clock.after(0, () => this.exit()) });
  }

  #start() {
    this.#become("starting");
    this.#cancelStart = this.#clock.after(this.world.dice.span(10, 1000, 6000), () => {
      this.#become(this.app.kind === "job" ? "finished" : "ready");
      if (!this.#client) return this.connection.clientEnd.send({ event: "trigger_ok", lock_id: this.app.id });
      this.#client.report(this.stage);
      if (this.stage === "finished") this.#client.leave(() => this.#clock.after(0, () => this.exit()));
    });
  }

  #become(stage: string) {
    this.world.trace(this.name, stage);
    this.world.oracle.changes(this, stage);
    this.stage = stage;
  }

  #dial() {
    const { world } = this;
    this.#clock.after(Math.max(0, this.cutUntil - world.clock.now()) + world.dice.below(DIAL_MS), () => {
      if (!world.server.alive || this.cutUntil > world.clock.now()) return this.#dial();
      const { clientEnd } = this.connection = new Connection(world, this, world.server);
      world.server.connections.push(this.connection);
      if (!this.#client) return clientEnd.send({ event: "hello", lock_id: this.app.id });
      const close = () => {
        clientEnd.close();
        this.#dial();
      };
      this.#client.connected({ ...clientEnd, close });
    });
  }
}
