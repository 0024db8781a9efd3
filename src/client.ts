/** Talking to a daemon from a program. All that is exported here is kept in every later release. */
import path from "node:path";
import { addressOf } from "./protocol/address.js";
import type { Connection } from "./protocol/connection.js";
import { connectOrStart } from "./protocol/launch.js";

export { type Connection, DaemonError } from "./protocol/connection.js";
export type { Report } from "./protocol/messages.js";

export interface ConnectOptions {
  /** The folder that holds the project's configuration. */
  readonly root: string;
  /** The module of a front end for another language. */
  readonly frontend?: string;
}

/** Connects to the project's daemon, and starts it if need be. */
export function connect({ root, frontend }: ConnectOptions): Promise<Connection> {
  return connectOrStart(addressOf(path.resolve(root), frontend && path.resolve(frontend)));
}
