/** For --no-daemon: the daemon's methods and its cache, in the client's own process. */
import { Client } from "./daemon/client.js";
import { settingsFrom } from "./daemon/settings.js";
import { openService } from "./open-service.js";
import type { Address } from "./protocol/address.js";
import type { Connection } from "./protocol/connection.js";

export interface LocalConnection extends Pick<Connection, "request" | "on"> {
  /** Stores the state. Returns the warnings that came too late for the answer. */
  finish(): Promise<string[]>;
}

export async function openInProcess(address: Address, watches: boolean): Promise<LocalConnection> {
  const settings = settingsFrom(process.env);
  const service = await openService(address, watches ? settings : { ...settings, watch: "off" });
  const listeners = new Map<string, (params: never) => void>();
  const client = new Client((name, params) => listeners.get(name)?.(params as never));
  service.clients.add(client);
  return {
    request: (method, params, signal = new AbortController().signal) =>
      service.handle(method as "check", params as object, client, signal) as Promise<never>,
    on: (name, listener) => void listeners.set(name, listener),
    finish: () => service.close(),
  };
}
