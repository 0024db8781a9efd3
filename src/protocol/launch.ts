/** Reaching a project's daemon: starting it, replacing one of another version, and stopping it. */
import fs from "node:fs";
import net from "node:net";
import { VERSION } from "../package-info.js";
import { type Address, ensurePrivate, frontendStampOf } from "./address.js";
import { type Connection, DaemonError } from "./connection.js";
import { ErrorCode, PROTOCOL_VERSION } from "./messages.js";
import { SocketConnection } from "./socket-connection.js";
import { DaemonCrashed, startDaemon } from "./start-daemon.js";

const START_TIMEOUT_MS = 120_000;
const POLL_MS = 15;
/** After another daemon held the lock: how long to wait for its socket before trying again. */
const RETRY_MS = 500;
/** One that is killed from outside as it starts does no harm. So many in a row have a cause. */
const MAX_STARTS = 3;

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
  let starts = 0;
  const start = async (): Promise<void> => {
    if (starts >= MAX_STARTS) throw keepsDying(address);
    try {
      if (await startDaemon(address)) starts++;
      else nextStart = Date.now() + RETRY_MS;
    } catch (error) {
      if (!(error instanceof DaemonCrashed) || ++starts >= MAX_STARTS) throw error;
    }
  };
  for (const deadline = Date.now() + START_TIMEOUT_MS; Date.now() < deadline;) {
    const connection = await connectIfRunning(address);
    if (connection === undefined) {
      await (Date.now() < nextStart ? sleep(POLL_MS) : start());
      continue;
    }
    const info = await connection.request("initialize", {}).catch(unlessGone);
    const fits = info?.version === VERSION && info.protocol === PROTOCOL_VERSION;
    if (fits && info.frontendStamp === frontendStamp) return connection;
    if (info === undefined) {
      connection.close();
    } else {
      // A client of another version may have replaced ours, which is then no fault of its own.
      starts = 0;
      await shutDown(connection);
    }
  }
  throw new Error(`the daemon for ${address.root} does not answer; try --no-daemon`);
}

export function keepsDying({ cacheDir }: Address): Error {
  return new Error(`the daemon keeps dying; see daemon.log in ${cacheDir}, or try --no-daemon`);
}

/** Returns once the daemon has stored its state and its process is gone. */
export async function shutDown(connection: Connection): Promise<void> {
  const info = await connection.request("initialize", {}).catch(unlessGone);
  await connection.request("shutdown", {}).catch(unlessGone);
  await connection.closed;
  // Bounded, because by now the number may belong to another process.
  for (let waited = 0; info && waited < 10_000 && isRunning(info.pid); waited += 2) await sleep(2);
}

export async function stopIfRunning(address: Address): Promise<boolean> {
  const connection = await connectIfRunning(address);
  if (connection) await shutDown(connection);
  return connection !== undefined;
}

/** Has a daemon finish its work and store it. @param waitMs After that, it is left to it. */
export async function flushIfRunning(address: Address, waitMs?: number): Promise<void> {
  const connection = await connectIfRunning(address);
  const timer = waitMs === undefined ? undefined : setTimeout(() => connection?.close(), waitMs);
  await connection
    ?.request("flush", {})
    .catch(unlessGone)
    .finally(() => connection.close());
  clearTimeout(timer);
}

/** For `catch`: a daemon that has gone is no error to one who can start another. */
export function unlessGone(error: unknown): undefined {
  if (error instanceof DaemonError && error.code === ErrorCode.ShuttingDown) return undefined;
  throw error;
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
