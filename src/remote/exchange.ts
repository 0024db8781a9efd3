/** One HTTP request, with limits on time and size. It follows no redirect, and decodes no body. */
import http, { type IncomingHttpHeaders, type OutgoingHttpHeaders } from "node:http";
import https from "node:https";

export interface Limits {
  /** The longest that nothing may move. */
  readonly silenceSeconds: number;
  /** Ends all, with its reason as the error. */
  readonly signal: AbortSignal;
  readonly onProgress: (bytes: number, total: number | undefined) => void;
}

export interface Request {
  readonly method: "GET" | "HEAD" | "PUT";
  readonly headers: OutgoingHttpHeaders;
  readonly body?: Buffer | undefined;
}

export interface Response {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** Empty but for a GET that succeeds. */
  readonly body: Buffer;
}

const MAX_BYTES = 256 << 20;
const SLICE_BYTES = 64 << 10;

export function exchange(
  url: URL,
  { method, headers, body }: Request,
  limits: Limits,
): Promise<Response> {
  const { silenceSeconds, signal, onProgress } = limits;
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const options = { method, headers, timeout: silenceSeconds * 1000 };
    const request = (url.protocol === "https:" ? https : http).request(url, options);
    const fail = (error: unknown): void => {
      reject(error);
      request.destroy();
    };
    const onAbort = (): void => fail(signal.reason);
    signal.addEventListener("abort", onAbort);
    request.on("close", () => signal.removeEventListener("abort", onAbort));
    request.on("timeout", () => fail(new Error(`it was silent for ${silenceSeconds} s`)));
    request.on("error", ({ code }: NodeJS.ErrnoException) =>
      fail(new Error(`the connection failed (${code})`)),
    );
    request.on("response", (response) => {
      const head = { status: response.statusCode!, headers: response.headers };
      response.on("error", () => fail(new Error("its answer was cut short")));
      if (method !== "GET" || head.status !== 200) {
        resolve({ ...head, body: Buffer.alloc(0) });
        return void (method === "HEAD" ? response.resume() : request.destroy());
      }
      const chunks: Buffer[] = [];
      const total = Number(response.headers["content-length"]) || undefined;
      let bytes = 0;
      response.on("data", (chunk: Buffer) => {
        chunks.push(chunk);
        onProgress((bytes += chunk.length), total);
        if (Math.max(bytes, total ?? 0) > MAX_BYTES)
          fail(new Error(`the state is too large, over ${MAX_BYTES >> 20} MiB`));
      });
      response.on("end", () => resolve({ ...head, body: Buffer.concat(chunks) }));
    });
    const send = (from: number): void => {
      if (body === undefined || from >= body.length) return void request.end();
      onProgress(from, body.length);
      request.write(
        body.subarray(from, from + SLICE_BYTES),
        (error) => error || send(from + SLICE_BYTES),
      );
    };
    send(0);
  });
}
