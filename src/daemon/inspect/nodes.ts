/** Naming nodes, and telling what the last change did to them. */
import { type DepNode, Flag, keyHashOf } from "../../depgraph/node.js";
import type { GraphNode } from "../../protocol/messages.js";
import { describe, keyLabelOf, kindOf } from "../../query/kind.js";
import type { Language } from "../../frontend/language.js";
import type { Workspace } from "../workspace.js";

/** The request names something that is not there. */
export class NotFound extends Error {}

export function idOf(node: DepNode): string {
  return `${node.kind.name}:${keyHashOf(node)}`;
}

export function checkNodes({ engine: { table } }: Workspace, language: Language): DepNode[] {
  table.loadGraph();
  return language.checks.flatMap((query) => [...table.kindFor(query).nodes.values()]);
}

export function wholeCheckNodes(
  { engine: { table } }: Workspace,
  { wholeCheck }: Language,
): DepNode[] {
  table.loadGraph();
  return wholeCheck ? [...table.kindFor(wholeCheck.query).nodes.values()] : [];
}

/** The first revision of the last change that had anything rechecked. */
export function lastChange(workspace: Workspace, language: Language): number {
  const checks = [...checkNodes(workspace, language), ...wholeCheckNodes(workspace, language)];
  const latest = checks.reduce((max, { ranAt }) => Math.max(max, ranAt), 1);
  const start = workspace.changeStarts.findLast((revision) => revision <= latest);
  if (start !== undefined) return start;
  // It was before a restart. One change may take several revisions, and the first has its edits.
  const edited = editedInputs(workspace, language).map(({ changedAt }) => changedAt);
  return edited.reduce((max, at) => (at <= latest ? Math.max(max, at) : max), 1);
}

/** The inputs that come from outside. */
export function editedInputs({ engine }: Workspace, { derived }: Language): DepNode[] {
  const own = new Set(Array.from(derived?.keys() ?? [], ({ name }) => name));
  return [...engine.table.nodes()].filter(
    (node) => kindOf(node).definition?.isInput && !own.has(node.kind.name),
  );
}

/** The inputs that take their values from this node. */
export function inputsFrom({ engine }: Workspace, { derived }: Language, node: DepNode): DepNode[] {
  return [...(derived ?? [])].flatMap(([input, source]) =>
    source?.name === node.kind.name
      ? (engine.table.kindFor(input).nodes.get(node.keyId) ?? [])
      : [],
  );
}

export function toGraphNode(node: DepNode, since: number): GraphNode {
  const changed = Math.max(node.changedAt, node.reachChangedAt) >= since;
  const ran = node.ranAt >= since && !kindOf(node).definition?.isInput;
  return {
    id: idOf(node),
    query: node.kind.name,
    key: keyLabelOf(node),
    description: describe(node),
    state: node.flags & Flag.Dirty ? "dirty" : changed ? "red" : ran ? "green" : "kept",
    ranAt: node.ranAt,
  };
}

/** Breadth first, so that each node's way back to a start is a shortest one. */
export function spread(
  starts: readonly DepNode[],
  next: (node: DepNode) => Iterable<DepNode>,
): Map<DepNode, DepNode | undefined> {
  const cameFrom = new Map<DepNode, DepNode | undefined>(starts.map((node) => [node, undefined]));
  for (const node of cameFrom.keys()) {
    for (const other of next(node)) if (!cameFrom.has(other)) cameFrom.set(other, node);
  }
  return cameFrom;
}

export function wayTo(
  end: DepNode,
  cameFrom: ReadonlyMap<DepNode, DepNode | undefined>,
): DepNode[] {
  const way: DepNode[] = [];
  for (let node: DepNode | undefined = end; node; node = cameFrom.get(node)) way.push(node);
  return way.toReversed();
}
