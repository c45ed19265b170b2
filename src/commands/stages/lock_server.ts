import { reasonOf } from "../../base/failure.ts";
import { log } from "../../base/log.ts";
import { suggestion } from "../../base/nearest.ts";
import { quote } from "../../base/printable.ts";
import { delay, untilAborted } from "../../base/time.ts";
import { REAL_CLOCK } from "../../lock/clock.ts";
import { randomName } from "../../lock/ids.ts";
import { parseConcurrency, parseOrder, type ServerPlan } from "../../lock/server/order.ts";
import { LockServer } from "../../lock/server/server.ts";
import { type Door, listenOnSocket, listenOnTcp } from "../../lock/sockets/listen.ts";
import { Reception } from "../../lock/sockets/reception.ts";
import type { Settings } from "../../options/settings.ts";
import { LOCK_CONNECTION, LOCK_SERVER } from "../../options/table/lock.ts";
import type { Job, StageContext } from "./context.ts";
import { parseHost, socketPathOf, tokenOf } from "./lock_access.ts";
import type { ClientRunner } from "./lock_client.ts";

type Runner = (job: Job) => Promise<number>;

/** `runClient` is given when this process is a client too. */
export async function prepareServer(context: StageContext, runClient: ClientRunner | undefined): Promise<Runner> {
  const { settings, signal } = context;
  const plan = planOf(settings);
  const openDoors = prepareDoors(settings);
  const token = await tokenOf(settings);
  const statePath = settings.get(LOCK_SERVER.state);
  const state = statePath === undefined
    ? undefined
    : new (await import("../../lock/server/state_file.ts")).StateFile(statePath, plan.order);

  return async (job) => {
    const { exhaustAction } = plan;
    if (exhaustAction === "execute" && !job.hasCommand) {
      throw settings.refusal(LOCK_SERVER.exhaustAction, "is execute, but there is no command");
    }
    if (exhaustAction !== "execute" && job.hasCommand && runClient === undefined) {
      log.warn("the command is not run: that needs --lock-client or --lock-server-exhaust-action execute");
    }
    if (exhaustAction === "exit" && plan.order.length === 0 && runClient === undefined) {
      log.warn("there is no --lock-server-order, so it is done already and the server exits");
    }
    state?.create();
    const doors = await openDoors();
    log.info(`lock server listening on ${doors.map(({ name }) => name).join(" and ")}`);
    const done = Promise.withResolvers<void>();
    const paidUp = Promise.withResolvers<void>();
    const server = new LockServer(plan, {
      name: randomName(),
      clock: REAL_CLOCK,
      jobs: state?.jobs ?? [],
      saveJobs: state && ((jobs) => state.save(jobs)),
      orderDone(isOwing: boolean): void {
        done.resolve();
        if (!isOwing) paidUp.resolve();
      },
    });
    const reception = new Reception(server, doors, token);

    async function retire(): Promise<number> {
      await untilAborted(paidUp.promise, signal);
      server.sayGoodbye();
      await reception.close();
      return 0;
    }

    try {
      if (runClient !== undefined) {
        if (exhaustAction === "exit" && plan.order.length > 0) retire().catch(() => {});
        const { code, finished } = await runClient(job);
        // Our own job may be only the first of the order.
        return finished ? await retire() : code;
      }
      if (exhaustAction === "exit") return await retire();
      if (exhaustAction !== "execute") await delay(Infinity, signal);
      await untilAborted(done.promise, signal);
      await job.prepare();
      const code = await job.run();
      if (code === 0) server.sayGoodbye();
      return code;
    } finally {
      await reception.close();
    }
  };
}

function planOf(settings: Settings): ServerPlan {
  const order = settings.parse(LOCK_SERVER.order, parseOrder) ?? [];
  const concurrency = new Map(settings.parseEach(LOCK_SERVER.concurrency, parseConcurrency));
  // Without an order every id is unknown, and clients have only their own --lock-after to wait for.
  const isOpen = order.length === 0 && !settings.has(LOCK_SERVER.unknownIds);
  const ids = order.flat().map(({ id }) => id);
  for (const id of ids.length > 0 ? concurrency.keys() : []) {
    const hint = ids.includes(id) ? "" : suggestion(id, ids);
    if (hint) log.warn(`--lock-server-concurrency names ${quote(id)}, which is not in the order${hint}`);
  }
  return {
    order,
    concurrency,
    unknownIds: isOpen ? "run" : settings.get(LOCK_SERVER.unknownIds),
    exhaustAction: settings.get(LOCK_SERVER.exhaustAction),
  };
}

function prepareDoors(settings: Settings): () => Promise<Door[]> {
  const host = settings.has(LOCK_SERVER.host) ? settings.parse(LOCK_SERVER.host, parseHost) : undefined;
  const port = settings.get(LOCK_SERVER.port);
  const socketPath = socketPathOf(settings);
  const needsSocket = settings.has(LOCK_CONNECTION.socketPath) || settings.get(LOCK_CONNECTION.transport) === "unix";
  return async () => {
    const doors = [await listenOnTcp(host, port)];
    try {
      doors.push(await listenOnSocket(socketPath));
    } catch (error) {
      if (needsSocket) throw error;
      log.warn(`${reasonOf(error)}; serving TCP only`);
    }
    return doors;
  };
}
