/** The engine as its users see it: set inputs, ask queries, save. */
import type { Graph } from "../depgraph/graph.js";
import { type DepNode, Flag } from "../depgraph/node.js";
import { completeInput, holdsValue } from "./complete.js";
import type { AnyQuery, Diagnostic, Input, Readable, Service } from "./define.js";
import { CancelledError, CannotForce } from "./errors.js";
import { Job } from "./job.js";
import { describe, keyOf, kindOf } from "./kind.js";
import { NodeTable } from "./node-table.js";
import { save } from "./save.js";
import { Scheduler } from "./scheduler.js";
import type { Store } from "./store.js";

export interface RequestOptions {
  readonly signal?: AbortSignal;
}

export interface Engine {
  /** Returns whether the value is new. If so, requests under way end with a CancelledError. */
  set<K, V>(input: Input<K, V>, key: NoInfer<K>, value: NoInfer<V>): boolean;
  /** The value of a query whose providers are all synchronous, or that is green. */
  get<K, V>(query: Readable<K, V>, key: NoInfer<K>): V;
  fetch<K, V>(query: Readable<K, V>, key: NoInfer<K>, options?: RequestOptions): Promise<V>;
  /** What the query and all that it depends on have reported, whether they ran or were green. */
  diagnostics<K, V>(
    query: Readable<K, V>,
    key: NoInfer<K>,
    options?: RequestOptions,
  ): Promise<Diagnostic[]>;
  /** Starts a revision although no input has changed, so that `evalAlways` queries run again. */
  nextRevision(): void;
  /** Records the reads that providers put off with `cx.later`. */
  settle(): Promise<void>;
  /** Makes an object available to providers through `cx.service`. */
  provide<T>(service: Service<T>, instance: T): void;
  /** Drops the nodes that no recent request depends on. Returns how many. */
  collect(): number;
  /** Writes what has changed, as one transaction. */
  save(): void;
  /** Saves, and releases the store. */
  close(): void;
}

/** For how many revisions a request keeps its nodes from being collected. */
const KEEP_REVISIONS = 1000;
const ASKED_AT_PRECISION = 50;
const VALUE_CACHE_BYTES = 8 << 20;

export class QueryEngine implements Engine {
  readonly table: NodeTable;
  readonly scheduler: Scheduler;
  private readonly graph: Graph;
  /** False from a change of revision to the next request, so that many `set`s make one. */
  private revisionUsed = true;
  private requests = 0;

  constructor(queries: readonly AnyQuery[] = [], store?: Store) {
    this.table = new NodeTable(queries, store, VALUE_CACHE_BYTES);
    this.graph = this.table.graph;
    this.scheduler = new Scheduler(this.table);
    this.table.onKeyFound = (node) => {
      if (this.scheduler.failures.get(node) instanceof CannotForce) {
        this.scheduler.failures.delete(node);
      }
    };
  }

  set<K, V>(input: Input<K, V>, key: K, value: V): boolean {
    if (!input.isInput) throw new TypeError(`${input.name} is a query; only an input can be set`);
    const node = this.table.nodeFor(input, key);
    if (!(node.flags & Flag.Dirty) && holdsValue(node, value)) {
      // The stored copy may be damaged, and nobody could compute this value again.
      if (!(node.flags & Flag.ValueLoaded)) node.value = value;
      node.flags |= Flag.ValueLoaded;
      return false;
    }
    // A key that nothing has looked at yet disturbs nothing.
    const known = node.ranAt !== 0 || node.row !== 0 || node.job || node.readers.length > 0;
    if (known || this.scheduler.hasFailed(node)) {
      this.table.loadGraph();
      this.nextRevision();
    }
    completeInput(this.graph, node, value);
    return true;
  }

  get<K, V>(query: Readable<K, V>, key: K): V {
    const node = this.table.nodeFor(query, key);
    const { scheduler } = this;
    this.begin(node);
    while (!this.tryFinish(node)) {
      if (scheduler.drain()) continue;
      throw new Error(`${describe(node)} needs an asynchronous provider; use fetch, not get`);
    }
    return this.resultOf(node) as V;
  }

  /** With `keep: false`, the request does not keep the node from being collected. */
  async fetch<K, V>(
    query: Readable<K, V>,
    key: K,
    options?: RequestOptions & { keep?: boolean },
  ): Promise<V> {
    return (await this.fetchNode(
      this.table.nodeFor(query, key),
      options?.signal,
      options?.keep,
    )) as V;
  }

  /** Side by side, and as one batch. The request does not keep the nodes from being collected. */
  async fetchAll<K, V>(
    query: Readable<K, V>,
    keys: readonly K[],
    signal?: AbortSignal,
  ): Promise<V[]> {
    if (signal?.aborted) throw new CancelledError("the request was aborted");
    const nodes = keys.map((key) => this.table.nodeFor(query, key));
    for (const node of nodes) this.begin(node, false);
    let open = nodes;
    await this.waitUntil(
      () => (open = open.filter((node) => !this.tryFinish(node))).at(-1),
      signal,
    );
    return nodes.map((node) => this.resultOf(node) as V);
  }

  /** Whether setting this value would change nothing. */
  holds<K, V>(input: Input<K, V>, key: K, value: V): boolean {
    const node = this.table.find(input, key);
    return node !== undefined && !(node.flags & Flag.Dirty) && holdsValue(node, value);
  }

  /** The value of a green node, if it is at hand. Nothing runs. */
  peek<K, V>(query: Readable<K, V>, key: K): V | undefined {
    const node = this.table.find(query, key);
    return node && !(node.flags & Flag.Dirty) && this.scheduler.loadValue(node)
      ? (node.value as V)
      : undefined;
  }

  async fetchNode(node: DepNode, signal?: AbortSignal, keep = true): Promise<unknown> {
    if (signal?.aborted) throw new CancelledError("the request was aborted");
    this.begin(node, keep);
    if (!this.tryFinish(node)) await this.waitUntil(() => this.unfinishedFor(node), signal);
    return this.resultOf(node);
  }

  async diagnostics<K, V>(
    query: Readable<K, V>,
    key: K,
    options?: RequestOptions,
  ): Promise<Diagnostic[]> {
    const root = this.table.nodeFor(query, key);
    this.table.loadGraph();
    await this.fetchNode(root, options?.signal);
    const found: Diagnostic[] = [];
    for (const node of this.graph.closure([root])) {
      if ((node.flags & (Flag.HasDiagnostics | Flag.Dirty)) !== Flag.HasDiagnostics) continue;
      if (node.diagnostics === undefined) this.table.loadValue(node);
      if (node.diagnostics === undefined) {
        // They were lost with a damaged value.
        this.nextRevision();
        this.graph.turnRed(node);
        return this.diagnostics(query, key, options);
      }
      for (const diagnostic of node.diagnostics) found.push(diagnostic as Diagnostic);
    }
    return found;
  }

  nextRevision(): void {
    const { scheduler } = this;
    if (scheduler.insideProvider) throw new Error("a provider cannot change the engine's inputs");
    if (!this.revisionUsed) return;
    this.revisionUsed = false;
    scheduler.cancel("an input changed");
    scheduler.failures.clear();
    scheduler.deferred.clear();
    this.graph.nextRevision();
  }

  /** Makes a node run again although nothing that it read has changed. Requests under way end. */
  invalidate<K, V>(query: Readable<K, V>, key: K): void {
    this.table.loadGraph();
    this.nextRevision();
    this.graph.turnRed(this.table.nodeFor(query, key));
  }

  async settle(): Promise<void> {
    const { scheduler } = this;
    let started: DepNode[] = [];
    const unfinished = (): DepNode | undefined => {
      for (;;) {
        while (started.length > 0) {
          if (started.at(-1)!.job !== undefined) return started.at(-1);
          const node = started.pop()!;
          // A node whose reads cannot be recorded stays volatile, which is safe.
          if (scheduler.hasFailed(node)) scheduler.onLaterFailure?.(scheduler.failures.get(node));
          scheduler.deferred.delete(node);
          scheduler.failures.delete(node);
        }
        if (scheduler.deferred.size === 0) return undefined;
        started = [...scheduler.deferred.keys()];
        for (const node of started) this.startDeferred(node);
      }
    };
    await this.waitUntil(unfinished, undefined);
  }

  provide<T>(service: Service<T>, instance: T): void {
    this.scheduler.services.set(service, instance);
  }

  /** The keys that have been used with an input or a query. */
  keysOf<K, V>(query: Readable<K, V>): K[] {
    return Array.from(this.table.kindFor(query).nodes.values(), (node) => keyOf(node) as K);
  }

  /** The keys of a query's nodes that are not known to be green. */
  dirtyKeysOf<K, V>(query: Readable<K, V>): K[] {
    const keys: K[] = [];
    for (const node of this.table.kindFor(query).nodes.values())
      if (node.flags & Flag.Dirty) keys.push(keyOf(node) as K);
    return keys;
  }

  has<K, V>(query: Readable<K, V>, key: K): boolean {
    return this.table.find(query, key) !== undefined;
  }

  collect(): number {
    if (this.scheduler.busy || this.scheduler.deferred.size > 0) return 0;
    const nodes = [...this.table.nodes()];
    const oldest = Math.max(1, this.graph.revision - KEEP_REVISIONS);
    const roots = nodes.filter((node) => node.askedAt >= oldest || this.isSetByHand(node));
    const garbage = new Set(nodes);
    for (const node of this.graph.closure(roots)) garbage.delete(node);
    this.table.remove(garbage);
    return garbage.size;
  }

  save(): void {
    save(this.table);
    if (this.requests === 0 && !this.scheduler.busy) this.table.values.trim();
  }

  close(): void {
    this.scheduler.cancel("the engine was closed");
    this.save();
    this.table.store?.close();
  }

  /** Such a value could not be had again. */
  private isSetByHand(node: DepNode): boolean {
    const { definition } = kindOf(node);
    return !!definition?.isInput && !definition.mirrors;
  }

  private begin(node: DepNode, keep = true): void {
    const { graph, scheduler } = this;
    if (scheduler.insideProvider) throw new Error("a provider must read through its context");
    // Whatever made a provider throw may be over, so the next request tries again.
    if (scheduler.failures.size > 0 && this.requests === 0 && !scheduler.busy) this.nextRevision();
    this.revisionUsed = true;
    if (keep && (node.askedAt === 0 || node.askedAt + ASKED_AT_PRECISION < graph.revision)) {
      this.table.loadGraph();
      node.askedAt = graph.revision;
      graph.touch(node);
    }
    if (node.flags & Flag.Dirty) this.table.loadGraph();
  }

  private tryFinish(node: DepNode): boolean {
    return this.unfinishedFor(node) === undefined;
  }

  /** Works on the pending nodes and then on this one. Returns a node that must be waited for. */
  private unfinishedFor(node: DepNode): DepNode | undefined {
    const { graph, scheduler } = this;
    const { pendingEager, pendingShields } = graph;
    let waiting = pendingEager.size > 0 ? this.unfinishedOf(pendingEager) : undefined;
    if (waiting === undefined && pendingShields.size > 0) {
      if (graph.canRefreshShields) waiting = this.unfinishedOf(pendingShields);
      else for (const shield of pendingShields) graph.release(shield);
    }
    return waiting ?? (scheduler.demand(node, undefined) ? undefined : node);
  }

  private unfinishedOf(pending: ReadonlySet<DepNode>): DepNode | undefined {
    let waiting: DepNode | undefined;
    for (const node of pending) {
      if (this.scheduler.refresh(node, undefined)) this.graph.release(node);
      else waiting = node;
    }
    return waiting;
  }

  private startDeferred(node: DepNode): void {
    if (node.job !== undefined) return;
    const job = new Job(node, undefined);
    job.red = true;
    job.deferred = this.scheduler.deferred.get(node);
    this.scheduler.start(job);
  }

  private async waitUntil(
    unfinished: () => DepNode | undefined,
    signal?: AbortSignal,
  ): Promise<void> {
    const { scheduler } = this;
    const revision = scheduler.signal;
    let stop: (() => void) | undefined;
    const onAbort = (): void => stop?.();
    revision.addEventListener("abort", onAbort);
    signal?.addEventListener("abort", onAbort);
    this.requests++;
    try {
      for (let node = unfinished(); node !== undefined; node = unfinished()) {
        const awaited = node;
        await new Promise<void>((wake) => {
          stop = wake;
          scheduler.listen(undefined, awaited, wake);
          scheduler.drain();
        });
        revision.throwIfAborted();
        if (!signal?.aborted) continue;
        if (this.requests === 1) scheduler.cancel("the request was aborted");
        throw new CancelledError("the request was aborted");
      }
    } finally {
      this.requests--;
      revision.removeEventListener("abort", onAbort);
      signal?.removeEventListener("abort", onAbort);
    }
  }

  private resultOf(node: DepNode): unknown {
    if (this.scheduler.hasFailed(node)) throw this.scheduler.failures.get(node);
    return node.value;
  }
}
