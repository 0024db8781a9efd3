/**
 * The edges of loaded nodes, as row numbers in flat lists, until all that they lead to is loaded.
 * They are then linked at once: with all back edges counted first, each list is made just once.
 */
import type { DepNode } from "../depgraph/node.js";
import { StoreDamaged, type StoredNode } from "./store.js";

export class UnlinkedEdges {
  private readonly nodes: DepNode[] = [];
  private readonly reads = new EdgeLists();
  private readonly exposes = new EdgeLists();

  add(node: DepNode, { reads, exposes }: StoredNode): void {
    this.nodes.push(node);
    this.reads.append(reads);
    this.exposes.append(exposes);
  }

  /** The nodes have no edges before this. */
  link(lastRow: number): void {
    const { nodes } = this;
    // Rows are never used again, so after long use few of the numbers are taken.
    const indexByRow: (number | undefined)[] = [];
    if (lastRow < 8 * nodes.length) indexByRow.length = lastRow + 1;
    nodes.forEach((node, index) => (indexByRow[node.row] = index));
    this.reads.link(nodes, indexByRow, "reads", "readers");
    this.exposes.link(nodes, indexByRow, "exposes", "exposedBy");
  }
}

class EdgeLists {
  /** For each node, a count and so many rows. */
  private words = new Uint32Array(1 << 12);
  private length = 0;

  append(rows: readonly number[]): void {
    const needed = this.length + rows.length + 1;
    if (needed > this.words.length) {
      const larger = new Uint32Array(2 * needed);
      larger.set(this.words);
      this.words = larger;
    }
    this.words[this.length++] = rows.length;
    for (const row of rows) this.words[this.length++] = row;
  }

  link(
    nodes: readonly DepNode[],
    indexByRow: readonly (number | undefined)[],
    forward: "reads" | "exposes",
    back: "readers" | "exposedBy",
  ): void {
    const { words } = this;
    const counts = this.countSources(nodes.length, indexByRow);
    const sources = Array.from(counts, (count) => (count > 0 ? listOf(count) : undefined));
    const filled = new Uint32Array(nodes.length);
    let at = 0;
    for (const node of nodes) {
      const count = words[at++]!;
      if (count === 0) continue;
      const targets = (node[forward] = listOf(count));
      for (let i = 0; i < count; i++) {
        const target = indexByRow[words[at++]!]!;
        targets[i] = nodes[target]!;
        const list = sources[target]!;
        if (filled[target] === 0 || list[filled[target]! - 1] !== node)
          list[filled[target]!++] = node;
      }
    }
    sources.forEach((list, index) => list && (nodes[index]![back] = list));
  }

  /** A node that lists a target twice is still one of its sources. */
  private countSources(size: number, indexByRow: readonly (number | undefined)[]): Uint32Array {
    const { words } = this;
    const counts = new Uint32Array(size);
    const lastSource = new Int32Array(size).fill(-1);
    for (let source = 0, at = 0; source < size; source++) {
      for (let left = words[at++]!; left > 0; left--) {
        const target = indexByRow[words[at++]!];
        if (target === undefined) throw new StoreDamaged("an edge leads nowhere");
        if (lastSource[target] !== source) counts[target]!++;
        lastSource[target] = source;
      }
    }
    return counts;
  }
}

/** Setting the length of an empty list would make room for at least 17. */
function listOf(length: number): DepNode[] {
  // oxlint-disable-next-line unicorn/no-new-array
  return new Array<DepNode>(length);
}
