import { checkRows } from "../../render.ts";

/** A test of templates and their output, or a pattern for their failure. */
export function testRows(name: string, rows: [string, string | RegExp][]) {
  Deno.test(name, () => checkRows(rows, { env: { TZ: "UTC" } }));
}
