/** One run of a provider: the context that it is given, which collects its edges. */
import { type DepNode, Flag, NO_NODES } from "../depgraph/node.js";
import type { Context, Diagnostic, Readable, Service } from "./define.js";
import { SUSPENDED } from "./errors.js";
import type { Job } from "./job.js";
import { kindOf } from "./kind.js";
import type { Scheduler } from "./scheduler.js";

export class Attempt implements Context {
  reads: DepNode[] = NO_NODES;
  groups: number[] | undefined = undefined;
  exposes: DepNode[] = NO_NODES;
  diagnostics: Diagnostic[] | undefined = undefined;
  deferred: ((cx: Context) => void) | undefined = undefined;
  /** It saw an error. What would make that error go away is not among its reads. */
  sawFailure = false;
  keepsReach = false;
  readonly since: number;
  private readonly stamp: number;

  constructor(
    private readonly scheduler: Scheduler,
    readonly job: Job,
  ) {
    this.stamp = scheduler.graph.newStamp();
    this.since = scheduler.observer === undefined ? 0 : performance.now();
    job.attempt = this;
  }

  /** False once the job has ended, or has given up on this run. */
  get current(): boolean {
    return this.job.attempt === this;
  }

  get signal(): AbortSignal {
    return this.current ? this.scheduler.signal : AbortSignal.abort();
  }

  get<K, R>(query: Readable<K, R>, key: K): R {
    return this.resultOf(this.read(this.nodeFor(query, key))) as R;
  }

  getAll<K, R>(query: Readable<K, R>, keys: readonly K[]): R[] {
    const { scheduler, job } = this;
    const nodes = keys.map((key) => this.nodeFor(query, key));
    for (const node of nodes) if (!scheduler.demand(node, job)) scheduler.block(job, node);
    if (job.blockers > 0) this.suspend();
    const start = this.reads.length;
    for (const node of nodes) this.record(node);
    if (this.reads.length > start + 1) (this.groups ??= []).push(start, this.reads.length);
    return nodes.map((node) => this.resultOf(node) as R);
  }

  async fetch<K, R>(query: Readable<K, R>, key: K): Promise<R> {
    const { scheduler, job } = this;
    const node = this.nodeFor(query, key);
    this.record(node);
    while (!scheduler.demand(node, job)) {
      await new Promise<void>((wake) => scheduler.listen(job, node, wake));
      if (!this.current) throw SUSPENDED;
    }
    return this.resultOf(node) as R;
  }

  expose<K, R>(query: Readable<K, R>, key: K): void {
    const node = this.exposable(query, key);
    if (this.exposes === NO_NODES) this.exposes = [node];
    else this.exposes.push(node);
  }

  reliesOn<K, R>(query: Readable<K, R>, key: K): void {
    const { scheduler, job } = this;
    const reach = scheduler.table.reachOf(this.exposable(query, key));
    if (!scheduler.refresh(reach, job)) {
      scheduler.block(job, reach);
      this.suspend();
    }
    this.record(reach);
    this.resultOf(reach);
  }

  report(diagnostic: Diagnostic): void {
    (this.diagnostics ??= []).push(diagnostic);
  }

  later(record: (cx: Context) => void): void {
    const earlier = this.deferred;
    this.deferred = (cx) => {
      earlier?.(cx);
      record(cx);
    };
  }

  previous<K, R>(own: Readable<K, R>): R | undefined {
    const { scheduler } = this;
    const { node } = this.job;
    if (own.name !== node.kind.name)
      throw new Error(`${node.kind.name} asked for the previous value of ${own.name}, not its own`);
    return (scheduler.loadValue(node) ? node.value : scheduler.borrowPrevious?.(node)) as
      R | undefined;
  }

  peek<K, R>(query: Readable<K, R>, key: K): R | undefined {
    const node = this.scheduler.table.find(query, key);
    if (node === undefined || node.ranAt === 0 || node.flags & Flag.Volatile) return undefined;
    const outdated = (read: DepNode): boolean =>
      read.kind.isReach && read.reachChangedAt > node.ranAt;
    if (node.reads.some(outdated)) return undefined;
    return this.scheduler.loadValue(node) ? (node.value as R) : undefined;
  }

  keepReach(): void {
    this.keepsReach = true;
  }

  service<T>(service: Service<T>): T {
    const instance = this.scheduler.services.get(service);
    if (instance === undefined) throw new Error(`the engine was not given a ${service.name}`);
    return instance as T;
  }

  private nodeFor<K, R>(query: Readable<K, R>, key: K): DepNode {
    if (!this.current) throw SUSPENDED;
    const node = this.scheduler.table.nodeFor(query, key);
    const reader = this.job.node.kind;
    if (reader.eager && !node.kind.eager && !kindOf(node).definition!.isInput) {
      throw new Error(`${reader.name} is eager, so it cannot read ${query.name}, which is not`);
    }
    return node;
  }

  private exposable<K, R>(query: Readable<K, R>, key: K): DepNode {
    const node = this.nodeFor(query, key);
    const { name, eager, shields } = this.job.node.kind;
    if (eager || shields) throw new Error(`${name} is eager, so it can only read`);
    if (kindOf(node).definition!.opaqueKey === undefined) return node;
    throw new Error(`${name} cannot expose or rely on ${query.name}, whose keys are opaque`);
  }

  private read(node: DepNode): DepNode {
    if (!this.scheduler.demand(node, this.job)) {
      this.scheduler.block(this.job, node);
      this.suspend();
    }
    this.record(node);
    return node;
  }

  private record(node: DepNode): void {
    if (node.seen === this.stamp) return;
    node.seen = this.stamp;
    if (this.reads === NO_NODES) this.reads = [node];
    else this.reads.push(node);
  }

  private resultOf(node: DepNode): unknown {
    if (!this.scheduler.hasFailed(node)) return node.value;
    this.sawFailure = true;
    throw this.scheduler.failures.get(node);
  }

  /** Whatever the provider does from here on, even if it catches this, is ignored. */
  private suspend(): never {
    this.job.attempt = undefined;
    throw SUSPENDED;
  }
}
