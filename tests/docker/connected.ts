import { Environment } from "../../src/base/environment.ts";
import { Stopped } from "../../src/base/failure.ts";
import { Engine } from "../../src/docker/engine.ts";
import { ReplayEngine } from "../support/replay_engine.ts";
import { scratchFolder } from "../support/scratch.ts";

/** aep's client, and the replayed engine that it talks to. Declare it with `await using`. */
export function connected() {
  const cleanup = new AsyncDisposableStack();
  const socketPath = `${cleanup.use(scratchFolder()).path}/engine.sock`;
  const replay = cleanup.use(new ReplayEngine(socketPath));
  const { signal: stop } = cleanup.adopt(new AbortController(), (controller) => controller.abort(new Stopped(0)));
  const engine = cleanup.use(new Engine({ address: { socketPath } }, new Environment([]), stop));
  return { replay, engine, stop, [Symbol.asyncDispose]: () => cleanup.disposeAsync() };
}
