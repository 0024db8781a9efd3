/**
 * The edges of the dependency graph, and how doubt and change travel along them.
 *
 * Doubt travels first and fast: when an input changes, `spread` follows the reverse edges and
 * marks what could be affected as dirty. Everything else stays green without being visited. A
 * dirty node is green again when none of its reads has changed since it ran (`isRed`).
 *
 * Invariant: the readers of a dirty node are dirty. The exceptions are eager nodes and shields, which
 * wait in a set of their own and pass the doubt on only if their values really change.
 */
import { type DepNode, Flag } from "./node.js";

/** `push` makes room for 16 more, and most nodes have fewer edges than this for good. */
const FEW_EDGES = 8;

export class Graph {
  revision = 1;
  readonly pendingEager: Set<DepNode> = new Set();
  readonly pendingShields: Set<DepNode> = new Set();
  readonly volatile: Set<DepNode> = new Set();
  /** The nodes whose rows must be written. Undefined when there is no store. */
  unsaved: DepNode[] | undefined = undefined;
  private stamps = 0;

  /** A number that no node's `seen` holds. */
  newStamp(): number {
    return ++this.stamps;
  }

  touch(node: DepNode): void {
    node.savedFlags = -1;
    this.touchFlags(node);
  }

  /** Most nodes that an edit makes dirty are green again by the next save, and are not written. */
  touchFlags(node: DepNode): void {
    if (this.unsaved === undefined || node.flags & Flag.Unsaved) return;
    node.flags |= Flag.Unsaved;
    this.unsaved.push(node);
  }

  nextRevision(): void {
    this.revision++;
    for (const node of this.volatile) this.turnRed(node);
  }

  turnRed(node: DepNode): void {
    node.flags |= Flag.Red;
    this.touch(node);
    this.spread([node], []);
  }

  /** Ends the wait of an eager node or a shield. If it is not up to date, its readers take the doubt. */
  release(node: DepNode): void {
    this.pendingOf(node)!.delete(node);
    if (node.flags & Flag.Dirty) this.spread(node.readers.slice(), [node]);
  }

  /** Whether the pending shields wait for nothing but each other. */
  get canRefreshShields(): boolean {
    for (const { reads, flags } of this.pendingShields) {
      if (flags & Flag.Red) return false;
      for (const read of reads) if (read.flags & Flag.Dirty && !read.kind.shields) return false;
    }
    return true;
  }

  /** Marks as dirty all that depends on a node. */
  private invalidate(node: DepNode): void {
    if (node.readers.length === 0 && node.exposedBy.length === 0) return;
    this.spread(node.readers.slice(), node.exposedBy.slice());
  }

  /** Records that the node has another value from this revision on. */
  markChanged(node: DepNode, reachToo: boolean): void {
    node.changedAt = this.revision;
    this.invalidate(node);
    if (reachToo) this.markReachChanged(node);
  }

  markReachChanged(origin: DepNode): void {
    const stack = [origin];
    for (let node = stack.pop(); node; node = stack.pop()) {
      if (node.reachChangedAt === this.revision) continue;
      node.reachChangedAt = this.revision;
      this.touch(node);
      for (const exposer of node.exposedBy) stack.push(exposer);
    }
  }

  setVolatile(node: DepNode, volatile: boolean): void {
    if (volatile === Boolean(node.flags & Flag.Volatile)) return;
    node.flags ^= Flag.Volatile;
    if (volatile) this.volatile.add(node);
    else this.volatile.delete(node);
  }

  setReads(node: DepNode, reads: DepNode[], groups: number[] | undefined): void {
    node.groups = groups;
    if (sameNodes(node.reads, reads)) return;
    this.relink(node, node.reads, reads, "readers");
    node.reads = withoutSlack(reads);
  }

  /** Returns whether the list differs from the one before. A node in it counts where it first stands. */
  setExposes(node: DepNode, listed: DepNode[]): boolean {
    const exposes = listed.length > 1 ? this.distinct(listed) : listed;
    if (sameNodes(node.exposes, exposes)) return false;
    this.relink(node, node.exposes, exposes, "exposedBy");
    node.exposes = withoutSlack(exposes);
    return true;
  }

  /** Every node that the roots depend on, themselves included, each before its dependencies. */
  closure(roots: readonly DepNode[]): DepNode[] {
    const stamp = this.newStamp();
    const found: DepNode[] = [];
    const stack = roots.toReversed();
    for (let node = stack.pop(); node; node = stack.pop()) {
      if (node.seen === stamp) continue;
      node.seen = stamp;
      found.push(node);
      for (let i = node.exposes.length; i-- > 0;) stack.push(node.exposes[i]!);
      for (let i = node.reads.length; i-- > 0;) stack.push(node.reads[i]!);
    }
    return found;
  }

  private distinct(nodes: readonly DepNode[]): DepNode[] {
    const stamp = this.newStamp();
    const found: DepNode[] = [];
    for (const node of nodes) {
      if (node.seen !== stamp) found.push(node);
      node.seen = stamp;
    }
    return found;
  }

  private pendingOf({ kind }: DepNode): Set<DepNode> | undefined {
    return kind.eager ? this.pendingEager : kind.shields ? this.pendingShields : undefined;
  }

  private spread(dirty: DepNode[], reachDirty: DepNode[]): void {
    while (dirty.length > 0 || reachDirty.length > 0) {
      for (let node = dirty.pop(); node; node = dirty.pop()) {
        if (node.flags & Flag.Dirty) continue;
        node.flags |= Flag.Dirty;
        this.touchFlags(node);
        const pending = this.pendingOf(node);
        if (pending !== undefined) {
          pending.add(node);
          for (const reader of node.readers)
            if (this.pendingOf(reader) === pending) dirty.push(reader);
          continue;
        }
        for (const reader of node.readers) if (!(reader.flags & Flag.Dirty)) dirty.push(reader);
        reachDirty.push(node);
      }
      for (let node = reachDirty.pop(); node; node = reachDirty.pop()) {
        if (node.flags & Flag.ReachDirty) continue;
        node.flags |= Flag.ReachDirty;
        this.touchFlags(node);
        if (node.kind.isReach) dirty.push(node);
        for (const exposer of node.exposedBy) {
          if (!(exposer.flags & Flag.ReachDirty)) reachDirty.push(exposer);
        }
      }
    }
  }

  private relink(node: DepNode, before: DepNode[], after: DepNode[], back: BackEdges): void {
    const old = this.newStamp();
    const done = this.newStamp();
    for (const target of before) target.seen = old;
    for (const target of after) {
      if (target.seen !== old && target.seen !== done) addBackEdge(target, back, node);
      target.seen = done;
    }
    for (const target of before) {
      if (target.seen === done) continue;
      target.seen = done;
      const sources = target[back];
      sources[sources.lastIndexOf(node)] = sources.at(-1)!;
      sources.pop();
    }
  }
}

/** Whether a read, now up to date, has changed since its reader ran. */
export function isRed(read: DepNode, reader: DepNode): boolean {
  return read.changedAt > reader.ranAt;
}

type BackEdges = "readers" | "exposedBy";

function addBackEdge(target: DepNode, back: BackEdges, source: DepNode): void {
  const sources = target[back];
  if (sources.length < FEW_EDGES) target[back] = sources.toSpliced(sources.length, 0, source);
  else sources.push(source);
}

function withoutSlack(edges: DepNode[]): DepNode[] {
  return edges.length > 1 ? edges.slice() : edges;
}

function sameNodes(a: readonly DepNode[], b: readonly DepNode[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
