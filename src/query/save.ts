/** Writing what has changed since the last save, as one transaction. */
import { type DepNode, Flag, keyHashOf, valueFingerprintOf } from "../depgraph/node.js";
import { keyOf, kindOf } from "./kind.js";
import { type NodeTable, versionOf } from "./node-table.js";
import type { Revision, StoredNode, StoredValue } from "./store.js";

export function save(table: NodeTable): void {
  const { graph, store } = table;
  if (store === undefined || (graph.unsaved!.length === 0 && table.removedRows.length === 0))
    return;
  // The store has no list of pending nodes, so their doubt must reach their readers now.
  for (const node of graph.pendingEager) graph.release(node);
  for (const node of graph.pendingShields) graph.release(node);

  const nodes = graph.unsaved!;
  const added = nodes.filter((node) => node.row === 0);
  const stored = nodes.filter((node) => node.row !== 0);
  for (const node of added) node.row = ++table.lastRow;
  const withValue = nodes.filter((node) => node.flags & Flag.ValueUnsaved);
  const values = withValue.map((node) => ({ row: node.row, value: storedValueOf(node) }));
  withValue.forEach((node, i) => {
    node.flags = (node.flags & ~Flag.ValueStored) | (values[i]!.value ? Flag.ValueStored : 0);
  });

  const revision: Revision = {
    graph: {
      revision: graph.revision,
      lastRow: table.lastRow,
      hasVolatileNodes: graph.volatile.size > 0,
      kinds: [...table.kinds.values()].map((kind) => ({
        name: kind.name,
        version: versionOf(kind) ?? table.storedVersions.get(kind.name) ?? "",
        size: table.sizeOf(kind),
      })),
    },
    added: lazily(added, (n) => ({ kind: n.kind.name, hash: keyHashOf(n), node: rowOf(n) })),
    updated: lazily(
      stored.filter((n) => (n.flags & Flag.Stored) !== n.savedFlags),
      rowOf,
    ),
    values,
    removed: table.removedRows,
  };
  const sizes = store.write(revision);
  if (sizes === undefined) {
    for (const node of added) node.row = 0;
    return;
  }
  withValue.forEach((node, i) => {
    if (values[i]!.value?.length === 2) table.values.add(node, sizes[i]!);
  });
  for (const node of nodes) {
    node.flags &= ~(Flag.Unsaved | Flag.ValueUnsaved);
    node.savedFlags = node.flags & Flag.Stored;
  }
  graph.unsaved = [];
  table.removedRows = [];
}

function* lazily<T>(nodes: readonly DepNode[], convert: (node: DepNode) => T): Iterable<T> {
  for (const node of nodes) yield convert(node);
}

function storedValueOf(node: DepNode): StoredValue | undefined {
  const { noHash, cacheOnDisk = true } = kindOf(node).definition!;
  const keep =
    !noHash && (typeof cacheOnDisk === "boolean" ? cacheOnDisk : cacheOnDisk(keyOf(node)));
  return keep ? [node.diagnostics, node.value] : node.diagnostics && [node.diagnostics];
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
