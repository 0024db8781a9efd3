/** The edges of loaded nodes, as row numbers in one flat list, until all that they lead to is loaded. */
import type { Graph } from "../depgraph/graph.js";
import type { DepNode } from "../depgraph/node.js";
import { StoreDamaged, type StoredNode } from "./store.js";

export class UnlinkedEdges {
  private readonly nodes: DepNode[] = [];
  /** For each node: a count and the rows of its reads, then the same for what it exposes. */
  private words = new Uint32Array(1 << 12);
  private length = 0;

  add(node: DepNode, { reads, exposes }: StoredNode): void {
    this.nodes.push(node);
    this.append(reads);
    this.append(exposes);
  }

  link(graph: Graph, lastRow: number): void {
    const { nodes, words } = this;
    // Rows are never used again, so after long use few of the numbers are taken.
    const byRow: (DepNode | undefined)[] = [];
    if (lastRow < 8 * nodes.length) byRow.length = lastRow + 1;
    for (const node of nodes) byRow[node.row] = node;
    let at = 0;
    const next = (): DepNode[] | undefined => {
      const count = words[at++]!;
      if (count === 0) return undefined;
      const targets: DepNode[] = [];
      targets.length = count;
      for (let i = 0; i < count; i++) {
        const target = byRow[words[at++]!];
        if (target === undefined) throw new StoreDamaged("an edge leads nowhere");
        targets[i] = target;
      }
      return targets;
    };
    for (const node of nodes) {
      const reads = next();
      if (reads) graph.setReads(node, reads, node.groups);
      const exposes = next();
      if (exposes) graph.setExposes(node, exposes);
    }
  }

  private append(rows: readonly number[]): void {
    const needed = this.length + rows.length + 1;
    if (needed > this.words.length) {
      const larger = new Uint32Array(2 * needed);
      larger.set(this.words);
      this.words = larger;
    }
    this.words[this.length++] = rows.length;
    for (const row of rows) this.words[this.length++] = row;
  }
}
