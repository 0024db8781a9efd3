/**
 * The daemon's process: `node daemon-main.js ROOT [FRONTEND]`. It tells the client that started it
 * "ready", "taken" or "error …" on descriptor 3.
 */
import "./daemon/default-flags.js";
import fs from "node:fs";
import path from "node:path";
import { tryLock } from "./cache/database.js";
import { settingsFrom } from "./daemon/settings.js";
import { addressOf, ensurePrivate } from "./protocol/address.js";

function tell(message: string): void {
  try {
    fs.writeSync(3, message);
    fs.closeSync(3);
  } catch {
    // The client has left.
  }
}

async function main(): Promise<void> {
  const address = addressOf(process.argv[2]!, process.argv[3]);
  const settings = settingsFrom(process.env);
  ensurePrivate(address);
  const release = tryLock(address.lock);
  if (release === undefined) {
    tell("taken");
    process.exit(0);
  }
  process.on("exit", release);
  // Or it would keep the folder of its first client from being removed or unmounted.
  process.chdir(path.dirname(address.lock));
  process.title = `regreen daemon ${address.root}`;

  const [{ openService }, { Server }] = await Promise.all([
    import("./open-service.js"),
    import("./daemon/server.js"),
  ]);
  const service = await openService(address, settings);
  process.on("uncaughtException", (error) => {
    // What is in memory can no longer be trusted. The cache is as the last transaction left it.
    service.log(`crashed: ${error?.stack ?? error}`);
    process.exit(1);
  });
  await new Server(address, service, settings).listen();
  tell("ready");
}

main().catch((error: Error) => {
  tell(`error ${error.message}`);
  process.exit(1);
});
