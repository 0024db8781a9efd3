/** A client's end of the socket. It is small on purpose: the CLI loads it for every check. */
import type { Socket } from "node:net";
import { type Connection, DaemonError } from "./connection.js";
import { frame, FrameDecoder } from "./framing.js";
import {
  ErrorCode,
  type MethodName,
  type Notifications,
  type Params,
  type Result,
} from "./messages.js";

interface Incoming {
  readonly id?: number | null;
  readonly method?: string;
  readonly params?: never;
  readonly result?: unknown;
  readonly error?: { readonly code: number; readonly message: string };
}

export class SocketConnection implements Connection {
  readonly closed: Promise<void>;
  private readonly pending = new Map<number, (reply: Incoming) => void>();
  private readonly listeners = new Map<string, (params: never) => void>();
  private lastId = 0;
  private lost: Incoming["error"] = {
    code: ErrorCode.ShuttingDown,
    message: "the daemon closed the connection",
  };

  constructor(private readonly socket: Socket) {
    const decoder = new FrameDecoder();
    socket.on("data", (chunk: Buffer) => {
      try {
        decoder.push(chunk, (body) => this.receive(JSON.parse(body)));
      } catch (error) {
        socket.destroy(error as Error);
      }
    });
    socket.on("error", () => {});
    this.closed = new Promise((resolve) => {
      socket.on("close", () => {
        for (const settle of this.pending.values()) settle({ error: this.lost });
        resolve();
      });
    });
  }

  request<M extends MethodName>(
    method: M,
    params: Params<M>,
    signal?: AbortSignal,
  ): Promise<Result<M>> {
    const id = ++this.lastId;
    const cancel = (): void => this.send({ method: "$/cancelRequest", params: { id } });
    return new Promise((resolve, reject) => {
      const settle = ({ result, error }: Incoming): void => {
        this.pending.delete(id);
        signal?.removeEventListener("abort", cancel);
        if (error) reject(new DaemonError(error.message, error.code));
        else resolve(result as Result<M>);
      };
      if (this.socket.destroyed) return settle({ error: this.lost });
      this.pending.set(id, settle);
      signal?.addEventListener("abort", cancel);
      this.send({ id, method, params });
    });
  }

  on<N extends keyof Notifications>(name: N, listener: (params: Notifications[N]) => void): void {
    this.listeners.set(name, listener);
  }

  close(): void {
    this.socket.destroy();
  }

  private send(message: object): void {
    this.socket.write(frame(JSON.stringify({ jsonrpc: "2.0", ...message })));
  }

  private receive(message: Incoming): void {
    if (message.method !== undefined) this.listeners.get(message.method)?.(message.params!);
    else if (typeof message.id === "number") this.pending.get(message.id)?.(message);
    else this.lost = message.error;
  }
}
