/**
 * The worker's process, and requests to it.
 *
 * The worker reads the disk by itself, since asking us for each path would add a tenth to a cold
 * check. It reports all that it saw, and an answer counts only if the revision's disk says the same.
 */
import type { ChildProcess } from "node:child_process";
import os from "node:os";
import { InputChanged } from "../../../files/disk.js";
import { CompilerDied, type Host } from "../../../frontend/language.js";
import { forkBuilt } from "../../fork.js";
import type { Probes } from "../probes.js";
import type { Method, Params, Reply, Result } from "./messages.js";
import { adopt } from "./observations.js";

interface Pending {
  readonly probes: Probes;
  /** The paths that the worker saw otherwise than the revision does. */
  readonly differing: string[];
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: Error) => void;
}

/** The worker has seen another disk than the revision's. */
export class DiskDiffers extends InputChanged {
  constructor(readonly keys: readonly string[]) {
    super(`${keys[0]} keeps changing while it is being read`);
  }
}

const HEAP_SHARE = 0.75;
const STDERR_KEPT = 4000;

export class Connection {
  private readonly child: ChildProcess;
  private readonly exited: Promise<void>;
  private readonly pending: Pending[] = [];
  private readonly heapMegabytes = heapMegabytes();
  private sent: Promise<void> = Promise.resolve();
  private answered: Promise<unknown> = Promise.resolve();
  private stderr = "";
  private death: Error | undefined;

  /** @param libFolder Holds typescript.js and the default libraries. */
  constructor(
    libFolder: string,
    version: string,
    private readonly host: Host,
    private readonly notes: { madeNames: Set<number>; relativeLookups: Set<string> },
  ) {
    const main = "typescript/compiler/js/worker/main.js";
    this.child = forkBuilt(main, [libFolder, version, host.disk.paths.root], {
      execArgv: [
        `--max-old-space-size=${this.heapMegabytes}`,
        // Our own frames lie under the checker's, and must not cost it depth that tsc has.
        "--stack-size=1200",
        // Most of what a check allocates dies young. This saves a fifteenth of its time or more.
        "--min-semi-space-size=64",
        "--max-semi-space-size=64",
        // The checker has thousands of hot functions. With less inlining, V8 has them all optimised sooner.
        "--max-inlined-bytecode-size-cumulative=150",
        // A check keeps nearly all that grows old, so frequent full collections cost time and free little.
        "--heap-growing-percent=300",
      ],
      stderr: "pipe",
    });
    this.child.on("message", (reply: Reply) => this.receive(reply));
    this.child.stderr!.on("data", (chunk: Buffer) => {
      this.stderr = (this.stderr + chunk).slice(0, STDERR_KEPT);
    });
    this.exited = new Promise((resolve) => {
      this.child.on("error", (error) => {
        this.end(new CompilerDied(`the TypeScript checker did not start: ${error.message}`));
        resolve();
      });
      this.child.on("close", (code, signal) => {
        this.end(this.causeOfDeath(signal ?? `exit code ${code}`));
        resolve();
      });
    });
  }

  get alive(): boolean {
    return this.death === undefined;
  }

  /** @param probes Gets all that the worker looks at for this request. */
  request<M extends Method>(method: M, params: Params<M>, probes: Probes): Promise<Result<M>> {
    if (this.death) return Promise.reject(new CompilerDied(this.death.message));
    const result = new Promise((resolve, reject) => {
      this.pending.push({ probes, differing: [], resolve, reject });
    });
    this.sent = new Promise((done) => this.child.send({ method, params }, () => done()));
    this.answered = result.catch(() => {});
    return result as Promise<Result<M>>;
  }

  flushed(): Promise<void> {
    return this.sent;
  }

  async quiet(): Promise<void> {
    await this.answered;
  }

  close(): Promise<void> {
    this.end(new CompilerDied("the TypeScript checker was closed"));
    return this.exited;
  }

  private receive(reply: Reply): void {
    const [request] = this.pending;
    if (request === undefined) return;
    if (reply.kind === "observed") {
      request.differing.push(...adopt(reply.observations, this.host.disk, request.probes));
    } else if (reply.kind === "noted") {
      for (const name of reply.names) this.notes.madeNames.add(name);
      for (const name of reply.paths) this.notes.relativeLookups.add(name);
    } else if (reply.kind === "failed") {
      const message = `the TypeScript checker failed: ${reply.message}`;
      this.end(reply.inputChanged ? new InputChanged(message) : new Error(message));
    } else {
      this.pending.shift();
      if (reply.kind === "outdated") request.reject(new InputChanged("the program has moved on"));
      else if (request.differing.length > 0) request.reject(new DiskDiffers(request.differing));
      else request.resolve(reply.result);
    }
  }

  private end(cause: Error): void {
    this.death ??= cause;
    this.child.kill("SIGKILL");
    for (const { reject } of this.pending.splice(0)) reject(this.death);
  }

  private causeOfDeath(ending: string): Error {
    if (this.stderr) this.host.log(`checker: ${this.stderr}`);
    // No second attempt would have more memory.
    if (this.stderr.includes("heap out of memory")) {
      return new Error(
        `the TypeScript checker ran out of memory, with a heap of ${this.heapMegabytes} MB; ` +
          "set REGREEN_HEAP_MB higher, and restart the daemon",
      );
    }
    const hint = ending === "SIGKILL" ? ", as when the system runs out of memory" : "";
    const said = /^\w*Error\b.*/m.exec(this.stderr)?.[0];
    return new CompilerDied(
      `the TypeScript checker ended with ${ending}${said ? `: ${said}` : hint}`,
    );
  }
}

/** Most of the machine, or what the user has given their own tsc if that is more. */
function heapMegabytes(): number {
  const { REGREEN_HEAP_MB, NODE_OPTIONS = "" } = process.env;
  if (REGREEN_HEAP_MB) {
    if (/^[1-9]\d*$/.test(REGREEN_HEAP_MB)) return Number(REGREEN_HEAP_MB);
    throw new Error(`REGREEN_HEAP_MB must be a number of megabytes, not "${REGREEN_HEAP_MB}"`);
  }
  const memory = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
  const asked = [...NODE_OPTIONS.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Math.max(Math.floor((memory * HEAP_SHARE) / 2 ** 20), Number(asked ?? 0));
}
