/**
 * The daemon's process: `node daemon.cjs ROOT [FRONTEND]`. It tells the client that started it
 * "ready", "taken" or "error …" on descriptor 3.
 */
import "./daemon/default-flags.js";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { CodeCache } from "./daemon/code-cache.js";
import { closeInherited } from "./daemon/descriptors.js";
import { type Address, addressOf, ensurePrivate } from "./protocol/address.js";
import type * as Serve from "./serve.js";

async function main(): Promise<void> {
  closeInherited();
  const address = addressOf(process.argv[2]!, process.argv[3]);
  ensurePrivate(address);
  // The bundle starts sooner, but a front end must share its modules with the daemon.
  const isServing = await (address.frontend ? serveFromModules : serveFromBundle)(address);
  tell(isServing ? "ready" : "taken");
  if (!isServing) process.exit(0);
}

async function serveFromModules(address: Address): Promise<boolean> {
  return (await import("./serve.js")).serve(address);
}

function serveFromBundle(address: Address): Promise<boolean> {
  const code = new CodeCache(path.dirname(address.lock));
  return code.during(() => {
    const { serve }: typeof Serve = createRequire(import.meta.url)("./serve.cjs");
    return serve(address, () => code.save());
  });
}

function tell(message: string): void {
  try {
    fs.writeSync(3, message);
    fs.closeSync(3);
  } catch {
    // The client has left.
  }
}

main().catch((error: Error) => {
  tell(`error ${error.message}`);
  process.exit(1);
});
