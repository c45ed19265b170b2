// Renders templates in this process, for the engine's tests.
import assert from "node:assert/strict";
import { decodeLossless, encodeLossless } from "../../src/base/bytes.ts";
import { Environment } from "../../src/base/environment.ts";
import { Failure } from "../../src/base/failure.ts";
import { renderDockerizeTemplate } from "../../src/template/dockerize.ts";

/** Text is in the lossless form, so `\udcff` stands for the byte 0xff. */
export async function render(template: string, { env = {}, dialect = "powerman", ...options } = {}) {
  const environment = new Environment([]).with(Object.entries(env));
  const source = { path: "t.tmpl", bytes: encodeLossless(template) };
  return decodeLossless(await renderDockerizeTemplate(source, { dialect, environment, ...options }));
}

export async function failureOf(template: string, options = {}) {
  const outcome = await render(template, options).catch((error) => error);
  if (outcome instanceof Failure) return outcome;
  if (outcome instanceof Error) throw outcome;
  assert.fail(`${template.slice(0, 200)} gave ${JSON.stringify(outcome.slice(0, 200))}`);
}

/** Each row is a template and its output, or a pattern that its failure's message must match. */
export async function checkRows(rows: [string, string | RegExp][], options = {}) {
  for (const [template, expected] of rows) {
    if (typeof expected === "string") assert.equal(await render(template, options), expected, template.slice(0, 200));
    else assert.match((await failureOf(template, options)).message, expected);
  }
}
