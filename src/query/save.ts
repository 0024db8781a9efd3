/** Writing what has changed since the last save, as one transaction. */
import { type DepNode, Flag, valueFingerprintOf } from "../depgraph/node.js";
import { keyOf, kindOf, serialOf } from "./kind.js";
import { type NodeTable, versionOf } from "./node-table.js";
import type { OfKind, RowOfKind, StoredGraph, StoredNode, StoredValue } from "./store.js";

export function save(table: NodeTable): void {
  const { graph, store, lastRow: lastStored } = table;
  if (store === undefined || (graph.unsaved!.length === 0 && table.removedRows.length === 0))
    return;
  // The store has no list of pending nodes, so their doubt must reach their readers now.
  for (const node of graph.pendingEager) graph.release(node);
  for (const node of graph.pendingShields) graph.release(node);

  const changed = graph.unsaved!.filter(
    (node) => (node.flags & Flag.Stored) !== node.savedFlags || node.flags & Flag.ValueUnsaved,
  );
  const nodes = inStoreOrder(changed, () => ++table.lastRow);
  const withValue: DepNode[] = [];
  const dropped: DepNode[] = [];
  for (const node of nodes) {
    if (!(node.flags & Flag.ValueUnsaved)) continue;
    const isKept = keepsValue(node) || node.diagnostics !== undefined;
    if (isKept) withValue.push(node);
    else if (node.flags & Flag.ValueStored) dropped.push(node);
    node.flags = (node.flags & ~Flag.ValueStored) | (isKept ? Flag.ValueStored : 0);
  }
  const removed = table.removedRows.toSorted(compareRows);
  const sizes = store.write({
    graph: headerOf(table),
    lastStored,
    nodes: lazily(nodes, rowOf),
    values: lazily(withValue, (node) => ({ row: node.row, value: storedValueOf(node) })),
    removedNodes: removed,
    removedValues: [...removed, ...lazily(dropped, ({ row }) => ({ row }))],
  });
  if (sizes === undefined) {
    for (const node of nodes) if (node.row > lastStored) node.row = 0;
    return;
  }
  withValue.forEach((node, i) => keepsValue(node) && table.values.add(node, sizes[i]!));
  for (const node of graph.unsaved!) {
    node.flags &= ~(Flag.Unsaved | Flag.ValueUnsaved);
    node.savedFlags = node.flags & Flag.Stored;
  }
  graph.unsaved = [];
  table.removedRows = [];
}

/** Gives rows to the new ones, so that those of one kind are neighbours. */
function inStoreOrder(nodes: readonly DepNode[], nextRow: () => number): DepNode[] {
  const kinds = new Map<unknown, DepNode[]>();
  for (const node of nodes) if (!kinds.get(node.kind)?.push(node)) kinds.set(node.kind, [node]);
  for (const ofKind of kinds.values()) {
    for (const node of ofKind) node.row ||= nextRow();
    ofKind.sort((a, b) => a.row - b.row);
  }
  return ([] as DepNode[]).concat(...kinds.values());
}

function compareRows([kind, a]: RowOfKind, [other, b]: RowOfKind): number {
  return kind === other ? a.row - b.row : kind < other ? -1 : 1;
}

function headerOf(table: NodeTable): StoredGraph {
  return {
    revision: table.graph.revision,
    lastRow: table.lastRow,
    hasVolatileNodes: table.graph.volatile.size > 0,
    kinds: [...table.kinds.values()].map((kind) => ({
      name: kind.name,
      version: versionOf(kind) ?? table.storedVersions.get(kind.name) ?? "",
      size: table.sizeOf(kind),
    })),
  };
}

function* lazily<T>(nodes: readonly DepNode[], convert: (node: DepNode) => T): Iterable<OfKind<T>> {
  for (const node of nodes) yield [node.kind.name, convert(node)];
}

function keepsValue(node: DepNode): boolean {
  const { noHash, cacheOnDisk = true } = kindOf(node).definition!;
  return !noHash && (typeof cacheOnDisk === "boolean" ? cacheOnDisk : cacheOnDisk(keyOf(node)));
}

function storedValueOf(node: DepNode): StoredValue {
  return keepsValue(node) ? [node.diagnostics, serialOf(node, node.value)] : [node.diagnostics];
}

function rowOf(node: DepNode): StoredNode {
  const hasValue = node.ranAt !== 0 && !kindOf(node).isReach;
  return {
    row: node.row,
    key: node.keyId,
    fingerprint: hasValue ? valueFingerprintOf(node) : "",
    flags: node.flags & Flag.Stored,
    ranAt: node.ranAt,
    changedAt: node.changedAt,
    reachChangedAt: node.reachChangedAt,
    askedAt: node.askedAt,
    reads: node.reads.map((read) => read.row),
    groups: node.groups ?? [],
    exposes: node.exposes.map((exposed) => exposed.row),
  };
}
