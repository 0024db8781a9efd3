/** Finds whether a result from an earlier revision rests on a node, or may once it is marked green. */
import { type DepNode, Flag, type NodeKind } from "./node.js";

/** It keeps what it has found, and so holds only while the graph does not change. */
export class Reliance {
  private readonly known = new Map<DepNode, boolean>();

  /**
   * @param since Results that have run in this revision or later do not count.
   * @param onlyIfGreen Nor do dirty ones of this kind. Whoever brings one up to date must ask again.
   */
  constructor(
    private readonly since: number,
    private readonly onlyIfGreen: NodeKind,
  ) {}

  has(start: DepNode): boolean {
    if (start.flags & (Flag.Dirty | Flag.ReachDirty)) return false;
    const { known } = this;
    const cameFrom = new Map<DepNode, DepNode | undefined>([[start, undefined]]);
    for (const node of cameFrom.keys()) {
      // Whatever relies on a node that has changed runs again.
      if (known.get(node) === false || node.reachChangedAt >= this.since) continue;
      if (known.get(node) || this.hasOldReader(node)) {
        for (let on: DepNode | undefined = node; on; on = cameFrom.get(on)) known.set(on, true);
        return true;
      }
      for (const exposer of node.exposedBy) if (!cameFrom.has(exposer)) cameFrom.set(exposer, node);
    }
    for (const node of cameFrom.keys()) known.set(node, false);
    return false;
  }

  /** A plain reader may have passed the value on, so it counts however new it is. */
  private hasOldReader({ kind, readers }: DepNode): boolean {
    if (!kind.isReach) return readers.length > 0;
    return readers.some(
      (reader) =>
        reader.ranAt < this.since &&
        !(reader.kind === this.onlyIfGreen && reader.flags & Flag.Dirty),
    );
  }
}
