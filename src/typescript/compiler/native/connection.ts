/**
 * The native compiler's process, and JSON-RPC to it.
 *
 * The client is our own because loading a program makes some 20,000 file-system callbacks. Here
 * each chunk of them is answered in one pass and one write; a general client takes an event-loop
 * turn for each, which triples their cost. The process exits when its standard input closes, so it
 * cannot outlive us.
 */
import { type ChildProcess, spawn } from "node:child_process";
import type { APIMethodInfo } from "typescript/proto";
import { ignoresCase } from "../../../files/case.js";
import { CompilerDied, type Host } from "../../../frontend/language.js";
import { frame, FrameDecoder } from "../../../protocol/framing.js";
import { KeptTrees } from "./kept-trees.js";

/** One project of one snapshot. Each has a checker of its own. */
export interface Handle {
  readonly snapshot: number;
  readonly project: number;
}

/** Each returns its result as JSON. */
export type Callbacks = Readonly<Record<string, (path: string) => string>>;

type Params<M extends keyof APIMethodInfo> = {
  readonly [K in keyof APIMethodInfo[M]["params"]]: unknown;
};
type Result<M extends keyof APIMethodInfo> = APIMethodInfo[M]["result"];

interface Message {
  readonly id?: number | string;
  readonly method?: string;
  readonly params?: string;
  readonly result?: unknown;
  readonly error?: { readonly message: string };
}

/** See also `collector.ts`. */
const GO_SETTINGS = {
  /** By how many percent the heap may grow between collections. A check of all files adds a little more than Go's default of 100. */
  GOGC: "130",
  /** Linux then takes freed pages only when it needs them. To fault them in again is a fifth of a small edit's time. */
  GODEBUG: "madvdontneed=0",
};

export class Connection {
  readonly isCaseSensitive: boolean;
  readonly trees: KeptTrees;
  /** For how long it has had a request to work on, until it last had none. */
  busyMs = 0;
  private readonly child: ChildProcess;
  private readonly exited: Promise<void>;
  private readonly pending = new Map<number, (message: Message | Error) => void>();
  private readonly decoder = new FrameDecoder();
  private lastId = 0;
  private busySince = 0;
  private death: CompilerDied | undefined;

  constructor(
    executable: string,
    private readonly callbacks: Callbacks,
    { disk, log, scratchFolder }: Host,
  ) {
    this.trees = new KeptTrees(scratchFolder);
    this.isCaseSensitive = !ignoresCase(executable);
    const args = [
      "--api",
      "--async",
      "--cwd",
      disk.paths.root,
      `--useCaseSensitiveFileNames=${this.isCaseSensitive}`,
    ];
    if (Object.keys(callbacks).length > 0) args.push(`--callbacks=${Object.keys(callbacks)}`);
    this.child = spawn(executable, args, {
      windowsHide: true,
      env: { ...GO_SETTINGS, ...process.env },
    });
    this.child.stdout!.on("data", (chunk: Buffer) => this.receive(chunk));
    this.child.stderr!.on("data", (chunk: Buffer) => log(`checker: ${chunk.subarray(0, 2000)}`));
    this.child.stdin!.on("error", () => {});
    this.exited = new Promise((resolve) => {
      const end = (reason: string): void => {
        this.death ??= new CompilerDied(`the TypeScript checker ${reason}`);
        for (const settle of this.pending.values()) settle(this.death);
        this.pending.clear();
        this.trees.close();
        resolve();
      };
      this.child.on("error", (error) => end(`did not start: ${error.message}`));
      this.child.on("exit", (code, signal) => end(`ended with ${signal ?? `exit code ${code}`}`));
    });
    this.request("initialize", null).catch(() => {});
  }

  get alive(): boolean {
    return this.death === undefined;
  }

  request<M extends keyof APIMethodInfo>(method: M, params: Params<M> | null): Promise<Result<M>> {
    if (this.death) return Promise.reject(this.death);
    if (this.pending.size === 0) this.busySince = performance.now();
    const id = ++this.lastId;
    const message = JSON.stringify({ jsonrpc: "2.0", id, method, params: params ?? undefined });
    this.child.stdin!.write(frame(message));
    return new Promise((resolve, reject) => {
      this.pending.set(id, (reply) => {
        if (reply instanceof Error) reject(reply);
        else if (reply.error)
          reject(new Error(`the checker failed in ${method}: ${reply.error.message}`));
        else resolve(reply.result as Result<M>);
      });
    });
  }

  /** Many requests of one method in one message. A request that fails gives null. */
  async requestAll<M extends keyof APIMethodInfo>(
    method: M,
    list: readonly Params<M>[],
  ): Promise<(Result<M> | null)[]> {
    if (list.length === 0) return [];
    const requests = list.map((params) => ({ method, params }));
    const { responses } = await this.request("batchRequests", { requests });
    if (responses.length !== list.length)
      throw new Error(`the checker cut a batch of ${method} short`);
    return responses.map((response) => (response.result ?? null) as Result<M> | null);
  }

  /** A file's encoded syntax tree, if the program has that file. */
  async tree(handle: Handle, file: string): Promise<Buffer | undefined> {
    const response = await this.request("getSourceFile", { ...handle, file });
    return response ? Buffer.from(response.data, "base64") : undefined;
  }

  flushed(): Promise<void> {
    return new Promise((resolve) => this.child.stdin!.write("", () => resolve()));
  }

  close(): Promise<void> {
    this.death ??= new CompilerDied("the TypeScript checker was closed");
    this.child.kill("SIGKILL");
    return this.exited;
  }

  private receive(chunk: Buffer): void {
    let replies = "";
    this.decoder.push(chunk, (body) => (replies += this.handle(JSON.parse(body))));
    if (replies) this.child.stdin!.write(replies);
  }

  private handle(message: Message): string {
    const { id, method, params } = message;
    if (method === undefined) {
      this.pending.get(id as number)?.(message);
      this.pending.delete(id as number);
      if (this.pending.size === 0) this.busyMs += performance.now() - this.busySince;
    } else if (id !== undefined) {
      const result = this.callbacks[method]?.(params!) ?? "null";
      return frame(`{"jsonrpc":"2.0","id":${JSON.stringify(id)},"result":${result}}`);
    }
    return "";
  }
}
