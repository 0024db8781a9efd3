/**
 * Runs jobs. Work is done on the JavaScript stack for as long as it can be, so a graph of
 * synchronous providers never makes a promise. A job that cannot go on (it needs an asynchronous
 * result, a batch, a job further up, or more stack) is parked, and resumed from a queue.
 *
 * Cycles are not looked for on the way down. A job that needs a job further up the stack parks
 * like any other, and `breakCycles` finds the ring of waiting jobs when the queue is empty.
 */
import { setMaxListeners } from "node:events";
import type { Graph } from "../depgraph/graph.js";
import { type DepNode, Flag } from "../depgraph/node.js";
import { breakCycles } from "./cycles.js";
import type { Context, Service } from "./define.js";
import { CancelledError } from "./errors.js";
import { execute, executeBatch } from "./execute.js";
import { Job, jobOf } from "./job.js";
import { type Kind, kindOf } from "./kind.js";
import { tryMarkGreen } from "./mark-green.js";
import type { NodeTable } from "./node-table.js";
import { ReachWalks } from "./reach.js";

/** Told of each node that is run, or loaded from the store. */
export type Observer = (event: "ran" | "loaded", node: DepNode, since: number) => void;

/** Nested providers on the stack. Each may use a good deal of it for its own work. */
const MAX_DEPTH = 200;

export class Scheduler {
  readonly graph: Graph;
  readonly reach: ReachWalks = new ReachWalks(this);
  readonly services: Map<Service<unknown>, unknown> = new Map();
  /** Kept until the next request, so that every waiting reader sees the same error. */
  readonly failures: Map<DepNode, unknown> = new Map();
  /** The reads that `cx.later` promised. */
  readonly deferred: Map<DepNode, (cx: Context) => void> = new Map();
  observer: Observer | undefined = undefined;
  /** For comparing two engines: where `cx.previous()` looks when a node has no value of its own. */
  borrowPrevious: ((node: DepNode) => unknown) | undefined = undefined;
  /** Is told of what a `cx.later` has thrown, which no request ever sees. */
  onLaterFailure: ((error: unknown) => void) | undefined = undefined;

  /** Made when first asked for: it costs more than all the rest of a small revision. */
  private abort: AbortController | undefined = undefined;
  private readonly parked = new Set<Job>();
  private readonly batches = new Map<Kind, Job[]>();
  private queue: Job[] = [];
  /** Jobs that began to wait for one that was already under way: only they can close a cycle. */
  private suspects: Job[] = [];
  private depth = 0;
  private draining = false;
  private lastStarted: Job | undefined = undefined;
  private willDrain = false;

  constructor(readonly table: NodeTable) {
    this.graph = table.graph;
  }

  get busy(): boolean {
    return this.parked.size > 0;
  }

  /** Fires when the work under way is cancelled. Every request and provider may listen to it. */
  get signal(): AbortSignal {
    if (this.abort === undefined) setMaxListeners(0, (this.abort = new AbortController()).signal);
    return this.abort.signal;
  }

  get insideProvider(): boolean {
    return this.depth > 0;
  }

  hasFailed(node: DepNode): boolean {
    return this.failures.size > 0 && this.failures.has(node);
  }

  /** Works towards a green node. Returns whether it is finished: green, or failed. */
  refresh(node: DepNode, parent: Job | undefined): boolean {
    if (!(node.flags & Flag.Dirty) || this.hasFailed(node)) return true;
    this.lastStarted = undefined;
    return node.job === undefined && this.start(new Job(node, parent));
  }

  /** As `refresh`, and the value is at hand too. */
  demand(node: DepNode, parent: Job | undefined): boolean {
    if ((node.flags & (Flag.Dirty | Flag.ValueLoaded)) === Flag.ValueLoaded) {
      kindOf(node).hits++;
      return true;
    }
    if (!this.refresh(node, parent)) return false;
    if (this.hasFailed(node) || this.loadValue(node)) return true;
    if (node.job !== undefined) return false;
    this.table.loadGraph();
    const job = new Job(node, parent);
    job.red = job.forValue = true;
    return this.start(job);
  }

  loadValue(node: DepNode): boolean {
    if (node.flags & Flag.ValueLoaded) return true;
    const since = performance.now();
    if (!this.table.loadValue(node)) return false;
    kindOf(node).loads++;
    this.observer?.("loaded", node, since);
    return true;
  }

  start(job: Job): boolean {
    const { node } = job;
    node.job = job;
    if (kindOf(node).definition?.depthLimit !== undefined) {
      job.nesting++;
      job.outermost ??= node;
    }
    if (this.depth < MAX_DEPTH) this.step(job);
    else this.enqueue(job);
    if (job.done) return true;
    this.parked.add(job);
    this.lastStarted = job;
    return false;
  }

  /** Calls `wake` when the unfinished node is finished. */
  listen(job: Job | undefined, node: DepNode, wake: () => void): void {
    const awaited = jobOf(node)!;
    (awaited.waiters ??= []).push({ job, wake });
    if (job === undefined) return;
    (job.waitsFor ??= new Set()).add(awaited);
    if (awaited !== this.lastStarted) this.suspects.push(job);
    this.lastStarted = undefined;
    this.scheduleDrain();
  }

  /** Parks a job until this unfinished node, and any other that it blocks on, is finished. */
  block(job: Job, node: DepNode): void {
    job.blockers++;
    this.listen(job, node, () => {
      if (--job.blockers === 0) this.enqueue(job);
    });
  }

  enqueue(job: Job): void {
    this.queue.push(job);
    this.scheduleDrain();
  }

  addToBatch(job: Job): void {
    const kind = kindOf(job.node);
    const batch = this.batches.get(kind);
    if (batch === undefined) this.batches.set(kind, [job]);
    else batch.push(job);
    this.scheduleDrain();
  }

  finish(job: Job): void {
    job.done = true;
    job.attempt = undefined;
    job.node.job = undefined;
    if (this.parked.size > 0) this.parked.delete(job);
    if (job.waiters === undefined) return;
    for (const waiter of job.waiters) {
      waiter.job?.waitsFor?.delete(job);
      if (!waiter.job?.done) waiter.wake();
    }
  }

  fail(job: Job, error: unknown): void {
    this.failures.set(job.node, error);
    this.finish(job);
  }

  /** Runs all that can run without waiting. Returns whether there was any. */
  drain(): boolean {
    if (this.draining || !this.hasWork) return false;
    this.draining = true;
    try {
      while (this.hasWork) {
        if (this.queue.length > 0) this.runQueue();
        else if (this.suspects.length > 0) breakCycles(this, this.suspects.splice(0));
        else this.runBatch();
      }
    } finally {
      this.draining = false;
    }
    return true;
  }

  /** Drops every unfinished job. Their nodes stay dirty, with the results they had before. */
  cancel(reason: string): void {
    const { abort } = this;
    this.abort = undefined;
    for (const job of this.parked) {
      job.done = true;
      job.attempt = undefined;
      job.node.job = undefined;
    }
    this.parked.clear();
    this.batches.clear();
    this.queue = [];
    this.suspects = [];
    abort?.abort(new CancelledError(reason));
  }

  private get hasWork(): boolean {
    return this.queue.length > 0 || this.suspects.length > 0 || this.batches.size > 0;
  }

  private step(job: Job): void {
    this.depth++;
    try {
      if (job.node.kind.isReach) this.reach.walk(job);
      else if (job.red || tryMarkGreen(this, job) === "red") execute(this, job);
    } finally {
      this.depth--;
    }
  }

  private runQueue(): void {
    const jobs = this.queue;
    this.queue = [];
    for (const job of jobs) if (!job.done) this.step(job);
  }

  private runBatch(): void {
    const [kind, jobs] = this.batches.entries().next().value!;
    this.batches.delete(kind);
    this.depth++;
    try {
      executeBatch(this, kind, jobs);
    } finally {
      this.depth--;
    }
  }

  /** After the pending microtasks, so that results that arrive together make one round. */
  private scheduleDrain(): void {
    if (this.willDrain) return;
    this.willDrain = true;
    setImmediate(() => {
      this.willDrain = false;
      this.drain();
    });
  }
}
