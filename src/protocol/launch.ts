/** Reaching a project's daemon: starting it, replacing one of another version, and stopping it. */
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { BUILT_FOLDER, VERSION } from "../package-info.js";
import { type Address, ensurePrivate, frontendStampOf } from "./address.js";
import { type Connection, DaemonError } from "./connection.js";
import { ErrorCode, PROTOCOL_VERSION } from "./messages.js";
import { SocketConnection } from "./socket-connection.js";

const START_TIMEOUT_MS = 120_000;
const POLL_MS = 15;
/** After another daemon held the lock: how long to wait for its socket before trying again. */
const RETRY_MS = 500;
/** By itself glibc raises this to the size of the largest buffer so far, and keeps all smaller ones for good. */
const MALLOC = { MALLOC_MMAP_THRESHOLD_: String(256 << 10) };

/** Undefined if no daemon is running. */
export function connectIfRunning(address: Address): Promise<Connection | undefined> {
  ensurePrivate(address);
  return new Promise((resolve) => {
    const socket = net.connect(address.socket, () => resolve(new SocketConnection(socket)));
    socket.once("error", () => resolve(undefined));
  });
}

export async function connectOrStart(address: Address): Promise<Connection> {
  const frontendStamp = frontendStampOf(address);
  let nextStart = 0;
  for (const deadline = Date.now() + START_TIMEOUT_MS; Date.now() < deadline;) {
    const connection = await connectIfRunning(address);
    if (connection === undefined) {
      if (Date.now() < nextStart) await sleep(POLL_MS);
      else if (!(await startDaemon(address))) nextStart = Date.now() + RETRY_MS;
      continue;
    }
    const info = await connection.request("initialize", {}).catch(unlessGone);
    const fits = info?.version === VERSION && info.protocol === PROTOCOL_VERSION;
    if (fits && info.frontendStamp === frontendStamp) return connection;
    if (info) await shutDown(connection);
    else connection.close();
  }
  throw new Error(`the daemon for ${address.root} does not answer; try --no-daemon`);
}

/** Returns once the daemon has stored its state and its process is gone. */
export async function shutDown(connection: Connection): Promise<void> {
  const info = await connection.request("initialize", {}).catch(unlessGone);
  await connection.request("shutdown", {}).catch(unlessGone);
  await connection.closed;
  // Bounded, because by now the number may belong to another process.
  for (let waited = 0; info && waited < 10_000 && isRunning(info.pid); waited += 2) await sleep(2);
}

/** For `catch`: a daemon that has gone is no error to one who can start another. */
export function unlessGone(error: unknown): undefined {
  if (error instanceof DaemonError && error.code === ErrorCode.ShuttingDown) return undefined;
  throw error;
}

/** Returns whether it became the daemon. It tells us in one line, and then closes the pipe. */
async function startDaemon({ root, frontend }: Address): Promise<boolean> {
  // Not `import()`, which would first start the loader of ES modules.
  const { spawn } = process.getBuiltinModule("node:child_process");
  const args = [
    "--min-semi-space-size=16",
    path.join(BUILT_FOLDER, "daemon.cjs"),
    root,
    ...(frontend ? [frontend] : []),
  ];
  // Node reads extra certificates before it runs any code, and only someone else's could need them.
  const env = frontend
    ? process.env
    : { ...MALLOC, ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const child = spawn(process.execPath, args, {
    env,
    detached: true,
    windowsHide: true,
    stdio: ["ignore", "ignore", "ignore", "pipe"],
  });
  child.unref();
  const said = await new Promise<string>((resolve, reject) => {
    let text = "";
    child.on("error", reject);
    child.stdio[3]!.on("data", (chunk) => (text += chunk)).on("close", () => resolve(text));
  });
  if (said.startsWith("error ")) throw new Error(`the daemon did not start: ${said.slice(6)}`);
  return said === "ready";
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // In a container there may be nobody to reap it.
    return (
      process.platform !== "linux" || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, "latin1"))
    );
  } catch {
    return false;
  }
}

function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
