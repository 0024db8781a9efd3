/** Bounds the memory of values that the store can give back. The oldest go first. */
import { type DepNode, Flag } from "../depgraph/node.js";

/** Smaller values weigh less than the bookkeeping to evict them. */
const SMALL = 128;

export class ValueCache {
  private readonly sizes = new Map<DepNode, number>();
  private total = 0;

  constructor(private readonly limit: number) {}

  add(node: DepNode, size: number): void {
    this.forget(node);
    if (size < SMALL) return;
    this.sizes.set(node, size);
    this.total += size;
  }

  forget(node: DepNode): void {
    this.total -= this.sizes.get(node) ?? 0;
    this.sizes.delete(node);
  }

  /** Only between requests: a job may have been told that a value is at hand. */
  trim(): void {
    for (const node of this.sizes.keys()) {
      if (this.total <= this.limit) return;
      this.forget(node);
      if ((node.flags & (Flag.ValueStored | Flag.ValueUnsaved)) !== Flag.ValueStored) continue;
      node.value = undefined;
      node.flags &= ~Flag.ValueLoaded;
    }
  }
}
