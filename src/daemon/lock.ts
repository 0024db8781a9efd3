/**
 * The lock that makes a process its project's daemon. It is a listening socket, which the system
 * closes however the process ends.
 *
 * A socket's file outlives it, and removing one that seems dead could hit its successor. So each
 * has a name of its own, in a folder that is renamed to the lock's name. That succeeds only while
 * the lock is absent or empty.
 *
 * On Windows it is a file that is opened without sharing.
 */
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import type { Address } from "../protocol/address.js";

/** libuv takes it, although Node has no name for it. */
const UV_FS_O_EXLOCK = 0x10000000;

/** Returns false if another process holds it. It is held until this one ends. */
export async function takeLock({ lock }: Address): Promise<boolean> {
  if (process.platform === "win32") return openAlone(lock);

  const name = randomBytes(4).toString("hex");
  const claim = path.join(path.dirname(lock), `${name}.claim`);
  fs.mkdirSync(claim, { mode: 0o700 });
  try {
    await listen(path.join(claim, name));
    while (!renamed(claim, lock)) if (await isHeld(lock)) return false;
  } finally {
    fs.rmSync(claim, { recursive: true, force: true });
  }
  process.on("exit", () => release(lock, name));
  return true;
}

function openAlone(file: string): boolean {
  try {
    fs.openSync(file, fs.constants.O_RDWR | fs.constants.O_CREAT | UV_FS_O_EXLOCK);
    return true;
  } catch (error) {
    if (hasCode(error, "EBUSY")) return false;
    throw error;
  }
}

function listen(file: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const server = net.createServer((caller) => caller.destroy());
    server.unref().on("error", reject).listen(file, resolve);
  });
}

function renamed(claim: string, lock: string): boolean {
  try {
    fs.renameSync(claim, lock);
    return true;
  } catch (error) {
    if (hasCode(error, "ENOTEMPTY", "EEXIST")) return false;
    throw error;
  }
}

/** Also clears away the sockets of holders that have died. */
async function isHeld(lock: string): Promise<boolean> {
  for (const name of namesIn(lock)) {
    if (await answers(path.join(lock, name))) return true;
    fs.rmSync(path.join(lock, name), { recursive: true, force: true });
  }
  return false;
}

function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch (error) {
    if (hasCode(error, "ENOENT")) return [];
    throw error;
  }
}

function answers(file: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = net.connect(file, () => resolve(Boolean(socket.destroy())));
    socket.on("error", (error) => resolve(!hasCode(error, "ECONNREFUSED", "ENOENT", "ENOTSOCK")));
  });
}

function release(lock: string, name: string): void {
  try {
    fs.unlinkSync(path.join(lock, name));
    fs.rmdirSync(lock);
  } catch {
    // It has been removed, or taken already.
  }
}

function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException).code ?? "");
}
