// Renders docker-gen templates in this process, from the running containers of the recorded fleet.
import assert from "node:assert/strict";
import { decodeLossless, encodeLossless } from "../../../../src/base/bytes.ts";
import { Environment } from "../../../../src/base/environment.ts";
import { Failure } from "../../../../src/base/failure.ts";
import { contextOf } from "../../../../src/commands/gen/context.ts";
import { containerOf } from "../../../../src/docker/container.ts";
import { genGroups } from "../../../../src/template/functions/gen/mod.ts";
import { dockerGenSprigGroups } from "../../../../src/template/functions/sprig/mod.ts";
import { createHost } from "../../../../src/template/host.ts";
import { compileTemplate } from "../../../../src/template/template.ts";
import { recordedFleet } from "../../../support/replay_engine.ts";

const { version, info, networks, containers } = recordedFleet();
const running = containers.filter(({ summary }) => summary.State === "running");
const VIEW = { version, info, ownId: "", containers: running.map(({ inspect }) => containerOf(inspect)) };
for (const network of VIEW.containers.flatMap(({ Networks }) => Networks)) {
  network.Internal = networks.find(({ Name }) => Name === network.Name).Internal;
}

/** The output, or the `Failure`. Any other error is thrown. */
export async function outcomeOf(text: string, env: Record<string, string> = {}) {
  const host = createHost(new Environment([]).with(Object.entries(env)));
  const source = { path: "t.tmpl", bytes: encodeLossless(text) };
  try {
    const template = await compileTemplate([source], { functions: [...genGroups, ...dockerGenSprigGroups] });
    return decodeLossless(template.render(contextOf(VIEW, host.variables), host));
  } catch (error) {
    if (error instanceof Failure) return error;
    throw error;
  }
}

/** Each row is an action's pipeline and its output, or a pattern that its failure's message must match. */
export async function checkPipelines(rows: [string, string | RegExp][]) {
  for (const [pipeline, expected] of rows) {
    const outcome = await outcomeOf(`{{ ${pipeline} }}`);
    if (typeof expected === "string") {
      assert.equal(outcome, expected, `${pipeline} gave ${JSON.stringify(`${outcome}`)}`);
    } else assert.match(outcome.message ?? "no failure", expected, `${pipeline} gave ${outcome}`);
  }
}
