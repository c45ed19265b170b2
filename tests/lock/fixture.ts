// The server's state machine on simulated time, with clients that are written out by hand.
import { log } from "../../src/base/log.ts";
import { parseOrder } from "../../src/lock/server/order.ts";
import { LockServer } from "../../src/lock/server/server.ts";
import { SimulatedClock } from "./simulation/time.ts";

export function fakePeer() {
  const peer = {
    name: "peer",
    sent: [],
    closed: false,
    send: (message) => void peer.sent.push(JSON.parse(JSON.stringify(message))),
    close: () => void (peer.closed = true),
    watchHost: (ms) => void (peer.patienceMs = ms),
    events: () => peer.sent.map(({ event }) => event),
    last: (name) => peer.sent.findLast(({ event }) => event === name),
  };
  return peer;
}

export function testServer(order: string, { concurrency = {}, jobs = [], name = "server", ...plan } = {}) {
  log.configure({ level: "quiet" });
  const clock = new SimulatedClock();
  const seen = { saved: undefined, owing: undefined };
  const server = new LockServer(
    {
      order: parseOrder(order),
      unknownIds: "ignore",
      exhaustAction: "idle",
      concurrency: new Map(Object.entries(concurrency)),
      ...plan,
    },
    { name, clock, jobs, saveJobs: (jobs) => seen.saved = jobs, orderDone: (isOwing) => seen.owing = isOwing },
  );
  const beating = new Set();
  let instances = 0;

  function connect(hello?) {
    const peer = fakePeer();
    const session = server.connected(peer);
    const client = Object.assign(peer, {
      say: (message) => server.receive(session, message),
      ready: () => client.say({ event: "trigger_ok", lock_id: hello.lock_id }),
      stage: (stage) => client.say({ event: "stage", stage }),
      leave: () => server.disconnected(session),
      fallSilent: () => beating.delete(client),
      runs: () => peer.events().filter((event) => event === "run").length,
    });
    if (hello) client.say({ event: "hello", ...hello });
    if (hello?.aep) beating.add(client);
    return client;
  }

  function ask(hello, event, answer) {
    const asker = connect(hello);
    asker.say({ event });
    asker.leave();
    return asker.last(answer);
  }

  return {
    seen,
    connect,
    appAep: (id) => connect({ lock_id: id }),
    aep: (id, more = {}) => connect({ lock_id: id, aep: 1, instance: `i${instances++}`, ...more }),
    health: () => ask(undefined, "health_check", "health_status"),
    status: () => ask({ aep: 1 }, "status", "status_report").status,
    /** Lets time pass, with heartbeats from all who have not fallen silent. */
    pass(ms: number) {
      for (let left = ms; left > 0; left -= 1000) {
        for (const client of beating) client.say({ event: "ping" });
        clock.advance(Math.min(left, 1000));
      }
    },
  };
}
