import { LOCK_CLIENT, LOCK_SERVER } from "../../options/table/lock.ts";
import type { Job, StageContext } from "./context.ts";

/** Checks the lock's options. The result runs the job under the lock, and gives aep's exit code. */
export async function prepareLock(context: StageContext): Promise<(job: Job) => Promise<number>> {
  const { settings } = context;
  const runClient = settings.get(LOCK_CLIENT.enabled)
    ? await (await import("./lock_client.ts")).prepareClient(context)
    : undefined;
  if (runClient && !settings.get(LOCK_SERVER.enabled)) return async (job) => (await runClient(job)).code;
  return await (await import("./lock_server.ts")).prepareServer(context, runClient);
}
