import assert from "node:assert/strict";
import { followEvents } from "../../src/docker/subscription.ts";
import { eventually } from "../support/aep.ts";
import { refusal } from "../support/replay_engine.ts";
import { connected } from "./connected.ts";

/** The result waits until the listener has been told that many things, and gives them. */
function follow({ engine, stop }, patience) {
  const told = [];
  const listener = {
    onSubscribed: () => told.push("subscribed"),
    onGap: () => told.push("gap"),
    onChange: ({ action }) => told.push(action),
    onLost: ({ message }) => told.push(message),
  };
  patience = { head: Infinity, ping: Infinity, renewal: Infinity, ...patience };
  followEvents({ engine, filters: new Map(), listener, stop, patience }).catch(() => {});
  return (count: number) => eventually(`${count} things are told`, () => told.length >= count && told.slice(0, count));
}

Deno.test("an answer that is held back does not hold up the start, and its gap is made good", async () => {
  await using link = connected();
  const head = Promise.withResolvers<void>();
  link.replay.intercept = (path) => path === "/events" ? head.promise : undefined;
  const told = follow(link, { head: 1 });
  await told(1);
  head.resolve();
  await told(2);
  link.replay.announce("start", link.replay.add());
  assert.deepEqual(await told(3), ["subscribed", "gap", "start"]);
});

Deno.test("a silent subscription is pinged, and then renewed without a complaint", async () => {
  await using link = connected();
  const told = follow(link, { ping: 50, renewal: 100 });
  assert.deepEqual(await told(3), ["subscribed", "gap", "gap"]);
  const calls = link.replay.calls.slice(0, 5).map((call) => /version|events|_ping/.exec(call)[0]);
  assert.deepEqual(calls.toSorted(), ["_ping", "_ping", "events", "events", "version"]);
});

Deno.test("a refused or garbled subscription is made again", async () => {
  await using link = connected();
  const answers = [refusal(500, "busy"), new Response("{oops}")];
  link.replay.intercept = (path) => path === "/events" ? answers.shift() : undefined;
  assert.deepEqual(await follow(link, {})(4), [
    'cannot watch events: the engine answered 500 "busy"',
    "subscribed",
    "lost the engine's events: an event is not JSON",
    "subscribed",
  ]);
});
