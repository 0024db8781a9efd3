/**
 * Finds nodes by query and key, in memory or in the store.
 *
 * The store is read as late as it can be: the nodes of one kind when that kind is first asked for,
 * a value when it is first used, and the edges only when something has changed. After a restart
 * with no change, an answer costs its inputs and one row.
 */
import { Graph } from "../depgraph/graph.js";
import { type DepNode, Flag, type KeyId, NO_NODES, UNKNOWN_KEY } from "../depgraph/node.js";
import type { AnyQuery, Readable } from "./define.js";
import { Kind, kindOf, REACH } from "./kind.js";
import { type RowOfKind, type Store, StoreDamaged } from "./store.js";
import { UnlinkedEdges } from "./unlinked-edges.js";
import { ValueCache } from "./value-cache.js";

export class NodeTable {
  readonly graph: Graph = new Graph();
  readonly kinds: Map<string, Kind> = new Map();
  readonly values: ValueCache;
  /** The version under which each kind's stored results were computed. */
  readonly storedVersions: Map<string, string> = new Map();
  /** The rows of nodes that are gone, to be deleted by the next save. */
  removedRows: RowOfKind[] = [];
  lastRow = 0;
  /** Told when the key of a stored opaque node turns up. */
  onKeyFound: (node: DepNode) => void = () => {};

  private readonly byQuery = new Map<AnyQuery, Kind>();
  private readonly storedSizes = new Map<Kind, number>();
  /** Undefined once the stored edges are linked. */
  private unlinked: UnlinkedEdges | undefined = undefined;

  constructor(
    queries: readonly AnyQuery[],
    readonly store: Store | undefined,
    valueCacheBytes: number,
  ) {
    this.values = new ValueCache(valueCacheBytes);
    for (const query of queries) this.kindFor(query);
    if (store === undefined) return;
    this.graph.unsaved = [];
    this.guarded(() => this.open(store));
  }

  kindFor(query: AnyQuery): Kind {
    let kind = this.byQuery.get(query);
    if (kind === undefined) {
      kind = this.kindNamed(query.name);
      kind.declare(query);
      this.byQuery.set(query, kind);
    }
    if (!kind.loaded) this.load(kind);
    return kind;
  }

  find<K, V>(query: Readable<K, V>, key: K): DepNode | undefined {
    return this.kindFor(query).find(key);
  }

  nodeFor<K, V>(query: Readable<K, V>, key: K): DepNode {
    const node = this.kindFor(query).find(key, this.add)!;
    if (node.key === UNKNOWN_KEY) {
      node.key = key;
      this.onKeyFound(node);
    }
    return node;
  }

  /** The node that stands for all that `target` exposes. */
  reachOf(target: DepNode): DepNode {
    const kind = this.kindNamed(REACH);
    const id = `${target.kind.name} ${typeof target.keyId} ${target.keyId}`;
    let node = kind.nodes.get(id);
    if (node === undefined) this.graph.setExposes((node = this.add(kind, id, id)), [target]);
    return node;
  }

  *nodes(): Iterable<DepNode> {
    this.loadGraph();
    for (const kind of this.kinds.values()) yield* kind.nodes.values();
  }

  /** Must be called before anything is changed or run. */
  loadGraph(): void {
    if (this.unlinked !== undefined) this.guarded(() => this.link());
  }

  loadValue(node: DepNode): boolean {
    if (!(node.flags & Flag.ValueStored)) return false;
    const stored = this.store!.readValue(node.kind.name, node.row);
    if (stored === undefined) {
      node.flags &= ~Flag.ValueStored;
      return false;
    }
    node.diagnostics = stored.value[0];
    if (stored.value.length === 1) return false;
    const serial = kindOf(node).definition?.serial;
    node.value = serial ? serial.read(stored.value[1]) : stored.value[1];
    if (serial && node.value === undefined) return false;
    node.flags |= Flag.ValueLoaded;
    this.values.add(node, stored.size);
    return true;
  }

  /** Removes nodes that nothing else refers to. */
  remove(nodes: ReadonlySet<DepNode>): void {
    const targets = new Set<DepNode>();
    for (const node of nodes) {
      for (const target of [...node.reads, ...node.exposes]) targets.add(target);
      kindOf(node).remove(node);
      this.graph.volatile.delete(node);
      this.graph.pendingEager.delete(node);
      this.graph.pendingShields.delete(node);
      this.values.forget(node);
      if (node.row !== 0) this.removedRows.push([node.kind.name, { row: node.row }]);
    }
    for (const target of targets) {
      if (nodes.has(target)) continue;
      target.readers = target.readers.filter((source) => !nodes.has(source));
      target.exposedBy = target.exposedBy.filter((source) => !nodes.has(source));
    }
    this.graph.unsaved &&= this.graph.unsaved.filter((node) => !nodes.has(node));
  }

  sizeOf(kind: Kind): number {
    return kind.loaded ? kind.nodes.size : this.storedSizes.get(kind)!;
  }

  private load(kind: Kind): void {
    this.guarded(() => this.loadKind(kind));
  }

  private readonly add = (kind: Kind, id: KeyId, key: unknown): DepNode => {
    const node = kind.add(id, key);
    this.graph.touch(node);
    return node;
  };

  private kindNamed(name: string): Kind {
    let kind = this.kinds.get(name);
    if (kind === undefined) this.kinds.set(name, (kind = new Kind(name)));
    return kind;
  }

  private open(store: Store): void {
    const stored = store.readGraph();
    if (stored === undefined) return;
    this.graph.revision = stored.revision;
    this.lastRow = stored.lastRow;
    this.unlinked = new UnlinkedEdges();
    const outdated: Kind[] = [];
    for (const { name, version, size } of stored.kinds) {
      const kind = this.kindNamed(name);
      kind.loaded = false;
      this.storedSizes.set(kind, size);
      this.storedVersions.set(name, version);
      if (size > 0 && !kind.isReach && versionOf(kind) !== version) outdated.push(kind);
    }
    if (outdated.length === 0 && !stored.hasVolatileNodes) return;

    this.link();
    this.graph.nextRevision();
    for (const kind of outdated) {
      for (const node of kind.nodes.values()) {
        this.graph.turnRed(node);
        // An undeclared kind cannot be forced, so those who expose it must name it again.
        if (kind.definition === undefined) for (const by of node.exposedBy) this.renew(by);
      }
    }
  }

  private renew(exposer: DepNode): void {
    for (const node of exposer.kind.isReach ? exposer.readers : [exposer]) this.graph.turnRed(node);
  }

  private loadKind(kind: Kind): void {
    kind.loaded = true;
    this.store!.readNodes(kind.name, (stored) => {
      const node = kind.add(stored.key, UNKNOWN_KEY);
      node.row = stored.row;
      node.flags = node.savedFlags = stored.flags;
      node.fingerprint = stored.fingerprint;
      node.ranAt = stored.ranAt;
      node.changedAt = stored.changedAt;
      node.reachChangedAt = stored.reachChangedAt;
      node.askedAt = stored.askedAt;
      if (stored.groups.length > 0) node.groups = [...stored.groups];
      if (node.flags & Flag.Volatile) this.graph.volatile.add(node);
      this.unlinked!.add(node, stored);
    });
    if (kind.nodes.size !== this.storedSizes.get(kind)) throw new StoreDamaged("nodes are missing");
  }

  private link(): void {
    for (const kind of this.kinds.values()) if (!kind.loaded) this.loadKind(kind);
    this.unlinked!.link(this.lastRow);
    this.unlinked = undefined;
  }

  /** Nothing has run before the graph is linked, so on damage every node can start afresh. */
  private guarded(read: () => void): void {
    try {
      read();
    } catch (error) {
      if (!(error instanceof StoreDamaged)) throw error;
      this.store!.reset(error.message);
      this.unlinked = undefined;
      this.graph.volatile.clear();
      this.graph.unsaved = [];
      for (const kind of this.kinds.values()) {
        kind.loaded = true;
        for (const node of kind.nodes.values()) this.startAfresh(node);
      }
    }
  }

  private startAfresh(node: DepNode): void {
    const keep = kindOf(node).definition?.isInput && node.flags & Flag.ValueLoaded;
    node.flags = keep
      ? Flag.ValueLoaded | Flag.ValueUnsaved | Flag.ReachDirty
      : Flag.Dirty | Flag.ReachDirty | Flag.Red;
    node.row = node.askedAt = 0;
    node.reads = node.readers = node.exposes = node.exposedBy = NO_NODES;
    node.groups = undefined;
    if (!keep) node.ranAt = 0;
    if (node.kind.isReach) kindOf(node).remove(node);
    else this.graph.touch(node);
    this.values.forget(node);
  }
}

/** Also covers the modifiers that change what a stored node means. */
export function versionOf(kind: Kind): string | undefined {
  const { definition } = kind;
  if (definition === undefined) return undefined;
  const { version, isInput, eager, evalAlways, noHash } = definition;
  return `${version ?? ""}/${[isInput, eager, evalAlways, noHash].map((on) => (on ? 1 : 0)).join("")}`;
}
