/** JSON-RPC with one client. Whatever it sends gets an answer, and harms no other. */
import { createRequire } from "node:module";
import type { Socket } from "node:net";
import type * as JsonRpc from "vscode-jsonrpc/node";
import { frame, FrameDecoder } from "../protocol/framing.js";
import { ErrorCode, MAX_MESSAGE_BYTES, type MethodName } from "../protocol/messages.js";
import { CancelledError } from "../query/errors.js";
import { Client } from "./client.js";
import { NotFound } from "./inspect/nodes.js";
import { FIELDS, InvalidParams } from "./params.js";

const rpc: typeof JsonRpc = createRequire(import.meta.url)("vscode-jsonrpc/node");

export type Dispatch = (
  method: MethodName,
  params: never,
  client: Client,
  signal: AbortSignal,
) => Promise<unknown>;

/** The daemon is stopping, and takes no more work. */
export class ShuttingDown extends Error {}

/** A client that reads nothing is dropped before its messages fill our memory. */
const MAX_UNREAD_BYTES = 512 << 20;
const PROBE_MS = 250;

export function serveSocket(
  socket: Socket,
  dispatch: Dispatch,
  log: (message: string) => void,
): Client {
  const send = (message: object): void => {
    if (socket.writableLength > MAX_UNREAD_BYTES) socket.destroy();
    if (socket.writable) socket.write(frame(JSON.stringify(message)));
  };
  let unanswered = 0;
  const reader = new Reader(socket, send, () => unanswered++);
  const writer = new Writer((message) => {
    send(message);
    unanswered--;
    endIfDone();
  });
  const connection = rpc.createMessageConnection(reader, writer);
  const gone = new AbortController();
  const client = new Client((method, params) => send({ jsonrpc: "2.0", method, params }));
  const endIfDone = (): void => {
    if (socket.readableEnded && unanswered === 0 && !client.subscription) socket.end();
  };

  connection.onRequest(async (method, params, token) => {
    if (!Object.hasOwn(FIELDS, method)) {
      return new rpc.ResponseError(
        ErrorCode.MethodNotFound,
        `there is no method ${method.slice(0, 100)}`,
      );
    }
    const request = new AbortController();
    const cancel = (): void => request.abort();
    token.onCancellationRequested(cancel);
    gone.signal.addEventListener("abort", cancel);
    try {
      return await dispatch(method as MethodName, (params ?? {}) as never, client, request.signal);
    } catch (error) {
      const code = codeFor(error);
      if (code === ErrorCode.Failed) log(`${method} failed: ${(error as Error)?.stack ?? error}`);
      return new rpc.ResponseError(code, (error as Error)?.message ?? String(error));
    } finally {
      gone.signal.removeEventListener("abort", cancel);
    }
  });
  socket.on("error", () => {});
  socket.on("end", () => {
    endIfDone();
    closeWithPeer(socket);
  });
  socket.on("close", () => {
    gone.abort();
    connection.dispose();
  });
  connection.listen();
  return client;
}

/** A client that has only stopped writing looks like one that has left, until a write to it fails. */
function closeWithPeer(socket: Socket): void {
  if (!socket.writable) return;
  // A named pipe has no halves.
  if (process.platform === "win32") return void socket.destroy();
  socket.write(Buffer.alloc(0), () => setTimeout(closeWithPeer, PROBE_MS, socket).unref());
}

function codeFor(error: unknown): number {
  if (error instanceof InvalidParams || error instanceof NotFound) return ErrorCode.InvalidParams;
  if (error instanceof ShuttingDown) return ErrorCode.ShuttingDown;
  return error instanceof CancelledError ? ErrorCode.Cancelled : ErrorCode.Failed;
}

/** The library's own reader has no size limit, and answers no malformed message. */
class Reader extends rpc.AbstractMessageReader {
  constructor(
    private readonly socket: Socket,
    private readonly send: (message: object) => void,
    private readonly onRequest: () => void,
  ) {
    super();
  }

  listen(callback: JsonRpc.DataCallback): JsonRpc.Disposable {
    const decoder = new FrameDecoder(MAX_MESSAGE_BYTES);
    const onData = (chunk: Buffer): void => {
      try {
        decoder.push(chunk, (body) => this.accept(body, callback));
      } catch (error) {
        this.refuse(null, ErrorCode.InvalidRequest, (error as Error).message);
        // What it still sends is read and dropped, so that it gets to see the error.
        this.socket.off("data", onData).end().resume();
      }
    };
    this.socket.on("data", onData);
    return { dispose: () => this.socket.off("data", onData) };
  }

  private accept(body: string, callback: JsonRpc.DataCallback): void {
    let message: {
      jsonrpc: string;
      id?: unknown;
      method?: unknown;
      params?: { id?: unknown } | null;
    } | null;
    try {
      message = JSON.parse(body);
    } catch (error) {
      return this.refuse(null, ErrorCode.Parse, (error as Error).message);
    }
    const hasId = typeof message?.id === "number" || typeof message?.id === "string";
    if (typeof message?.method !== "string" || (!hasId && message.id !== undefined)) {
      return this.refuse(
        hasId ? message!.id : null,
        ErrorCode.InvalidRequest,
        "a message must be one object with a method, and a number or a string as its id",
      );
    }
    if (hasId && (typeof (message.params ?? {}) !== "object" || Array.isArray(message.params))) {
      return this.refuse(message.id, ErrorCode.InvalidParams, "params must be an object");
    }
    const isCancellation = message.method === "$/cancelRequest" && message.params?.id !== undefined;
    if (hasId) this.onRequest();
    if (hasId || isCancellation) callback(message);
  }

  private refuse(id: unknown, code: number, message: string): void {
    this.send({ jsonrpc: "2.0", id, error: { code, message } });
  }
}

/** Writes at once, so that notifications and responses keep their order. */
class Writer extends rpc.AbstractMessageWriter {
  constructor(private readonly send: (message: object) => void) {
    super();
  }

  async write(message: JsonRpc.Message): Promise<void> {
    this.send(message);
  }

  end(): void {}
}
