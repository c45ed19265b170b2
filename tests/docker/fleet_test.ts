import assert from "node:assert/strict";
import * as fc from "fast-check";
import { delay } from "../../src/base/time.ts";
import { filtersOf } from "../../src/docker/filters.ts";
import { Fleet } from "../../src/docker/fleet.ts";
import { refusal } from "../support/replay_engine.ts";
import { connected } from "./connected.ts";

const RUNNING = [filtersOf({ filters: new Map() })];
const namesIn = ([{ containers }]) => containers.map(({ Name }) => Name);

Deno.test("containers are inspected in parallel, eight at a time", async () => {
  await using link = connected();
  for (let count = 0; count < 30; count++) link.replay.add();
  let [open, most] = [0, 0];
  const crowded = Promise.withResolvers<void>();
  link.replay.intercept = async (path) => {
    if (!/\w{64}/.test(path)) return;
    most = Math.max(most, ++open);
    if (open === 8) crowded.resolve();
    await crowded.promise.then(() => delay(2));
    open--;
  };
  assert.deepEqual([namesIn(await new Fleet(link.engine, RUNNING, "").view(RUNNING)).length, most], [41, 8]);
});

Deno.test("after any changes, announced or not, memory agrees with a fresh look", async () => {
  await using link = connected();
  const { replay, engine } = link;
  const fleet = new Fleet(engine, RUNNING, "");
  let serial = 0;
  const changes = [
    () => replay.add(),
    ({ inspect }) => replay.halt(inspect.Id),
    (container) => replay.fleet.containers.splice(replay.fleet.containers.indexOf(container), 1)[0],
    ({ summary, inspect }) => (summary.Names = [inspect.Name = `/renamed-${++serial}`], { inspect }),
    ({ summary, inspect }) => {
      const endpoint = { EndpointID: `${++serial}` };
      for (const side of [summary, inspect]) side.NetworkSettings.Networks.front = endpoint;
      return { inspect };
    },
  ];
  const steps = await fc.sample(fc.tuple(fc.constantFrom(...changes), fc.nat(), fc.boolean()), {
    seed: 6,
    numRuns: 40,
  });
  await fleet.view(RUNNING);
  for (const [change, choice, isAnnounced] of steps) {
    const { inspect } = change(replay.fleet.containers[choice % replay.fleet.containers.length]);
    fleet.noteChange(isAnnounced ? inspect.Id : undefined);
    replay.calls = [];
    const remembered = await fleet.view(RUNNING);
    assert.ok(replay.calls.length <= 4, replay.calls.join("\n"));
    assert.deepEqual(remembered, await new Fleet(engine, RUNNING, "").view(RUNNING));
  }
});

Deno.test("mounts keep their first order, however the engine shuffles them", async () => {
  await using link = connected();
  const { inspect } = link.replay.add();
  const fleet = new Fleet(link.engine, RUNNING, "");
  for (const order of ["bca", "abc", "cab"]) {
    inspect.Mounts = Array.from(order, (Destination) => ({ Destination }));
    fleet.forget();
    const [{ containers }] = await fleet.view(RUNNING);
    assert.equal(containers[0].Mounts.map(({ Destination }) => Destination).join(""), "bca");
  }
});

Deno.test("a refused inspect fails the view, or with a handler leaves that container as it was", async () => {
  await using link = connected();
  const { replay } = link;
  const fleet = new Fleet(link.engine, RUNNING, "");
  const refusals = [];
  const view = () => fleet.view(RUNNING, (error) => refusals.push(error.status));
  const refuse = (path: string) => /\w{64}/.test(path) ? refusal(500, "broken") : undefined;
  replay.intercept = refuse;
  await assert.rejects(fleet.view(RUNNING), /broken/);
  replay.intercept = () => {};
  const before = namesIn(await view());

  replay.intercept = refuse;
  replay.add();
  fleet.forget();
  assert.deepEqual([namesIn(await view()), refusals], [before, Array(before.length + 1).fill(500)]);
  replay.intercept = () => {};
  assert.deepEqual(namesIn(await view()), ["app-1", ...before]);
});
