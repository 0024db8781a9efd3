/**
 * Outlines are made in a process of their own. The parser is native code that overflows its stack
 * on a deeply nested file, which no thread would survive. It also takes indexing off the daemon's
 * event loop.
 */
import type { ChildProcess } from "node:child_process";
import { forkBuilt } from "../fork.js";
import type { Outline } from "./model.js";
import { opaqueOutline } from "./opaque.js";
import { unpackOutline } from "./packing.js";

interface Wanted {
  readonly file: string;
  readonly hasShortHashes: boolean;
}

export interface ParseJob extends Wanted {
  readonly text: string;
}

interface Waiting extends Wanted {
  /** Called when the job's turn comes, so that a whole project's text is never held at once. */
  readonly read: () => string;
  readonly resolve: (outline: Outline) => void;
  readonly reject: (error: unknown) => void;
  /** How often the process has died while it had this job. */
  crashes: number;
}

/** A socket holds a few such messages, and a larger one could not be sent while the process is at work. */
const MESSAGE_CHARACTERS = 64_000;
/** So that the process never idles while we unpack an answer. */
const MESSAGES_IN_FLIGHT = 8;

export class Parser {
  private child: ChildProcess | undefined;
  private waiting: Waiting[] = [];
  private next = 0;
  private sent: Waiting[][] = [];
  private scheduled = false;

  constructor(private readonly log: (message: string) => void) {}

  outline(wanted: Wanted, read: () => string): Promise<Outline> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ ...wanted, read, resolve, reject, crashes: 0 });
      if (this.scheduled) return;
      this.scheduled = true;
      queueMicrotask(() => this.send());
    });
  }

  start(): ChildProcess {
    if (this.child) return this.child;
    const child = forkBuilt("typescript/outline/worker.js", [], {
      // Syntax trees die young, and a roomy young generation halves the time of an outline. Each full
      // collection discards optimized code.
      execArgv: [
        "--min-semi-space-size=16",
        "--max-semi-space-size=16",
        "--initial-old-space-size=48",
        "--heap-growing-percent=50",
        // More threads for the compiler and the collector would only crowd out the main one.
        "--v8-pool-size=1",
      ],
      stderr: "ignore",
    });
    const onEnd = (): void => {
      if (this.child === child) this.recover();
    };
    child.on("error", onEnd).on("exit", onEnd);
    child.on("message", (outlines: Uint8Array[]) => {
      if (this.child !== child) return;
      const jobs = this.sent.shift()!;
      this.send();
      jobs.forEach((job, i) => job.resolve(unpackOutline(outlines[i]!)));
    });
    return (this.child = child);
  }

  async close(): Promise<void> {
    const { child } = this;
    this.child = undefined;
    if (child?.kill("SIGKILL")) await new Promise((exited) => child.once("exit", exited));
  }

  private send(): void {
    this.scheduled = false;
    while (this.next < this.waiting.length && this.sent.length < MESSAGES_IN_FLIGHT) {
      const jobs: Waiting[] = [];
      const message: ParseJob[] = [];
      for (let size = 0; size < MESSAGE_CHARACTERS && this.next < this.waiting.length;) {
        const job = this.waiting[this.next++]!;
        try {
          const text = job.read();
          message.push({ file: job.file, hasShortHashes: job.hasShortHashes, text });
          jobs.push(job);
          size += job.crashes > 0 ? Infinity : text.length;
        } catch (error) {
          job.reject(error);
        }
      }
      this.sent.push(jobs);
      this.start().send(message, () => {});
    }
    if (this.next === this.waiting.length) [this.waiting, this.next] = [[], 0];
  }

  /** The oldest message did it. Its files go again one at a time, and one that fails alone is opaque. */
  private recover(): void {
    this.child = undefined;
    const [suspects = [], ...others] = this.sent;
    this.sent = [];
    const again = suspects.filter((job) => {
      if (++job.crashes < 2 || suspects.length > 1) return true;
      this.log(`the parser failed on ${job.file}; every file will depend on its text`);
      try {
        job.resolve(
          opaqueOutline(
            job.file,
            job.read(),
            { isPlainModule: false },
            "syntax that the parser fails on",
          ),
        );
      } catch (error) {
        job.reject(error);
      }
      return false;
    });
    [this.waiting, this.next] = [[...again, ...others.flat(), ...this.waiting.slice(this.next)], 0];
    this.send();
  }
}
