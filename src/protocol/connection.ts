/** A connection to a daemon, as programs see it. */
import type { MethodName, Notifications, Params, Result } from "./messages.js";

export class DaemonError extends Error {
  override readonly name: string = "DaemonError";

  constructor(
    message: string,
    /** One of the codes in docs/protocol.md. */
    readonly code: number,
  ) {
    super(message);
  }
}

export interface Connection {
  request<M extends MethodName>(
    method: M,
    params: Params<M>,
    signal?: AbortSignal,
  ): Promise<Result<M>>;
  /** Replaces any earlier listener for this notification. */
  on<N extends keyof Notifications>(name: N, listener: (params: Notifications[N]) => void): void;
  /** Resolves when the connection ends, for whatever reason. */
  readonly closed: Promise<void>;
  close(): void;
}
