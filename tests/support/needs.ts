// Tests that need root or an installed program say so, and are skipped by name where it is missing.
import { existsSync } from "node:fs";
import { PATH } from "./aep.ts";

function isMet(need: string) {
  if (need === "root") return Deno.uid() === 0;
  return need.startsWith("/") ? existsSync(need) : PATH.split(":").some((folder) => existsSync(`${folder}/${need}`));
}

/** `Deno.test`, for a test with needs: "root", a program's name or a file's path. */
export function testWith(needs: string[], name: string, fn: (context: Deno.TestContext) => void | Promise<void>) {
  const missing = needs.filter((need) => !isMet(need));
  const ignore = missing.length > 0;
  Deno.test({ name: ignore ? `${name} (needs ${missing.join(", ")})` : name, ignore, fn });
}
