/** Makes this process a project's daemon. */
import path from "node:path";
import { limitHeap } from "./daemon/heap.js";
import { takeLock } from "./daemon/lock.js";
import { Server } from "./daemon/server.js";
import { settingsFrom } from "./daemon/settings.js";
import { openService } from "./open-service.js";
import type { Address } from "./protocol/address.js";

/**
 * Returns false if the project has a daemon already.
 * @param keepCode Called once, after the first answer and while V8's flags are as they were at the start.
 */
export async function serve(address: Address, keepCode?: () => void): Promise<boolean> {
  const settings = settingsFrom(process.env);
  if (!(await takeLock(address))) return false;
  // Or it would keep the folder of its first client from being removed or unmounted.
  process.chdir(path.dirname(address.lock));
  process.title = `regreen daemon ${address.root}`;

  const service = await openService(address, settings);
  process.on("uncaughtException", (error) => {
    // What is in memory can no longer be trusted. The cache is as the last transaction left it.
    service.log(`crashed: ${error?.stack ?? error}`);
    process.exit(1);
  });
  const server = new Server(address, service, settings);
  await server.listen();
  void server.firstAnswer.then(() => {
    keepCode?.();
    limitHeap();
  });
  return true;
}
