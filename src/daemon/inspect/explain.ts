/** Why the last change rechecked what it did. The graph's revisions tell it, also after a restart. */
import type { DepNode } from "../../depgraph/node.js";
import type { Explanation } from "../../protocol/messages.js";
import { keyOf, kindOf } from "../../query/kind.js";
import type { Language } from "../../frontend/language.js";
import type { Workspace } from "../workspace.js";
import { checkNodes, lastChange, NotFound, spread, toGraphNode, wayTo } from "./nodes.js";

export function explain(
  workspace: Workspace,
  language: Language,
  file: string | undefined,
  limit: number,
): Explanation {
  const since = lastChange(workspace, language);
  const edits = [...workspace.engine.table.nodes()].filter(
    (node) => kindOf(node).definition?.isInput && node.changedAt >= since,
  );
  const checks = new Set(checkNodes(workspace, language));
  // A node that ran and came out the same has passed nothing on.
  const tookPart = (node: DepNode): boolean =>
    node.ranAt >= since && (node.changedAt >= since || checks.has(node));
  const cameFrom = spread(edits, function* (node) {
    if (node.changedAt >= since) yield* node.readers.filter(tookPart);
    if (node.reachChangedAt >= since) yield* node.exposedBy;
  });

  const chains = new Map<string, DepNode[]>();
  let isKnown = file === undefined;
  for (const node of checks) {
    const checked = language.fileOf(keyOf(node));
    isKnown ||= checked === file;
    if (checked === undefined || node.ranAt < since) continue;
    // The first read that changed is what turned it red. A later one may be new, and no cause.
    const cause = node.reads.find((read) => cameFrom.has(read) && read.changedAt >= since);
    const chain = [...(cause ? wayTo(cause, cameFrom) : []), node].filter(
      (step) => !step.kind.isReach,
    );
    if (chain.length > (chains.get(checked)?.length ?? 0)) chains.set(checked, chain);
  }
  if (!isKnown) throw new NotFound(`${file} is not among the files that are checked`);

  const rechecked = [...chains]
    .filter(([checked]) => file === undefined || checked === file)
    .toSorted(([a, first], [b, second]) => first.length - second.length || (a < b ? -1 : 1))
    .slice(0, limit)
    .map(([checked, chain]) => ({
      file: workspace.disk.paths.pathOf(checked),
      chain: chain.map((node) => toGraphNode(node, since)),
    }));
  return { rechecked, total: chains.size };
}
