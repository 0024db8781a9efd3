/** Why the last change rechecked what it did. The graph's revisions tell it, also after a restart. */
import type { DepNode } from "../../depgraph/node.js";
import type { Explanation } from "../../protocol/messages.js";
import { keyOf } from "../../query/kind.js";
import type { Language } from "../../frontend/language.js";
import type { Workspace } from "../workspace.js";
import {
  checkNodes,
  editedInputs,
  inputsFrom,
  lastChange,
  NotFound,
  spread,
  toGraphNode,
  wayTo,
  wholeCheckNodes,
} from "./nodes.js";

/** A change that rechecks this many files is given a cause. */
const WIDE = 4;

export function explain(
  workspace: Workspace,
  language: Language,
  file: string | undefined,
  limit: number,
): Explanation {
  const since = lastChange(workspace, language);
  const edits = editedInputs(workspace, language).filter(({ changedAt }) => changedAt >= since);
  const checks = new Set(checkNodes(workspace, language));
  // A node that ran and came out the same has passed nothing on.
  const tookPart = (node: DepNode): boolean =>
    node.ranAt >= since && (node.changedAt >= since || checks.has(node));
  // One change may take several revisions. A node is explained by the reads that changed in its last.
  const latest = new Map<DepNode, number>();
  const isLatest = (read: DepNode, node: DepNode): boolean => {
    if (!latest.has(node)) latest.set(node, latestCause(node));
    return checks.has(node) || read.changedAt >= latest.get(node)!;
  };
  const cameFrom = spread(edits, function* (node) {
    const isCaused = (reader: DepNode): boolean => tookPart(reader) && isLatest(node, reader);
    if (node.changedAt >= since)
      yield* [...node.readers, ...inputsFrom(workspace, language, node)].filter(isCaused);
    if (node.reachChangedAt >= since) yield* node.exposedBy;
  });

  const chainTo = (node: DepNode): DepNode[] => {
    // The first read that changed is what turned it red. A later one may be new, and no cause.
    const cause = node.reads.find((read) => cameFrom.has(read) && read.changedAt >= since);
    return [...(cause ? wayTo(cause, cameFrom) : []), node].filter((step) => !step.kind.isReach);
  };

  const chains = new Map<string, DepNode[]>();
  let isKnown = file === undefined;
  for (const node of checks) {
    const checked = language.fileOf(keyOf(node));
    isKnown ||= checked === file;
    if (checked === undefined || node.ranAt < since) continue;
    const chain = chainTo(node);
    if (chain.length > (chains.get(checked)?.length ?? 0)) chains.set(checked, chain);
  }
  let causeOfWhole: string | undefined;
  for (const node of wholeCheckNodes(workspace, language).filter(({ ranAt }) => ranAt >= since)) {
    const { files, cause } = language.wholeCheck!.describe(workspace.engine, keyOf(node));
    const chain = chainTo(node);
    for (const checked of files) if (!chains.has(checked)) chains.set(checked, chain);
    isKnown ||= chains.has(file!);
    causeOfWhole = cause;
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
  const shown = file === undefined ? [...chains.values()] : [chains.get(file) ?? []];
  const cause =
    causeOfWhole ?? (chains.size >= WIDE ? mainCause(workspace, language, shown) : undefined);
  return { rechecked, total: chains.size, ...(cause !== undefined && { cause }) };
}

function latestCause({ reads, changedAt }: DepNode): number {
  return reads.reduce(
    (max, read) => (read.changedAt <= changedAt ? Math.max(max, read.changedAt) : max),
    0,
  );
}

/** The one that most of these chains begin with. */
function mainCause(
  { engine }: Workspace,
  language: Language,
  chains: readonly (readonly DepNode[])[],
): string | undefined {
  const counts = new Map<string, number>();
  for (const chain of chains) {
    const steps = chain.map((node) => ({ query: node.kind.name, key: keyOf(node) }));
    const cause = language.causeOf?.(engine, steps);
    if (cause !== undefined) counts.set(cause, (counts.get(cause) ?? 0) + 1);
  }
  return [...counts].toSorted(([, a], [, b]) => b - a)[0]?.[0];
}
