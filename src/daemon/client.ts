/** What the daemon keeps for one connected client. */
import type { Notifications, RunParams } from "../protocol/messages.js";

export interface Subscription {
  readonly params: RunParams & { readonly build?: boolean };
  /** Something has changed since its last run began. */
  isDue: boolean;
  /** The client's latest work is this subscription's, and not a request of its own. */
  isSeeing: boolean;
  /** The client has been told that a run has started, and is owed a report. */
  announced: boolean;
  running: AbortController | undefined;
  /** A hash of the last report, or the message of the last failure. */
  reported: string | undefined;
  /** The engine's revision when it last ran. */
  ranAt: number;
  /** How many of its runs have failed in a row. */
  failures: number;
  retry: NodeJS.Timeout | undefined;
}

export class Client {
  /** Unsaved texts, by key. No other client sees them. */
  readonly overlays: Map<string, string> = new Map();
  subscription: Subscription | undefined = undefined;
  /** How many of its requests are waiting for work. */
  waiting = 0;

  constructor(
    readonly notify: <N extends keyof Notifications>(name: N, params: Notifications[N]) => void,
  ) {}
}
