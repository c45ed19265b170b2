import { print } from "../base/output.ts";
import { untilAborted } from "../base/time.ts";
import { askHealth } from "../lock/status/health.ts";
import { jsonLine } from "../lock/status/json.ts";
import type { Settings } from "../options/settings.ts";
import { abortOnStop } from "../process/signals.ts";
import { endpointOf } from "./stages/lock_access.ts";

/** `--docker-health-check`. */
export async function checkHealth(settings: Settings): Promise<number> {
  print(jsonLine(await untilAborted(askHealth(endpointOf(settings)), abortOnStop())));
  return 0;
}
