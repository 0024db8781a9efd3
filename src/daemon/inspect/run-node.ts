/** Running one node: by its query and key, or from its DepNode alone. */
import { type DepNode, keyHashOf, UNKNOWN_KEY, valueFingerprintOf } from "../../depgraph/node.js";
import type { Forced, GraphNode } from "../../protocol/messages.js";
import { describe, keyLabelOf, keyOf, type Kind } from "../../query/kind.js";
import type { Language } from "../../frontend/language.js";
import type { Workspace } from "../workspace.js";
import { lastChange, NotFound, toGraphNode } from "./nodes.js";

export async function runQuery(
  workspace: Workspace,
  language: Language,
  name: string,
  key: unknown,
  signal: AbortSignal,
): Promise<{ node: GraphNode; value: unknown }> {
  const kind = kindNamed(workspace, name);
  if (!kind.definition) throw new NotFound(`${name} is not a query that can be run`);
  if (kind.definition.opaqueKey)
    throw new NotFound(`the keys of ${name} are opaque, and cannot be written down`);
  const node =
    kind.nodes.get(kind.idOf(key)) ??
    byEndOfKey(kind, key) ??
    workspace.engine.table.nodeFor(kind.definition, key);
  await workspace.session.vouchFor?.(keyOf(node));
  const value = await workspace.engine.fetchNode(node, signal, false);
  return { node: toGraphNode(node, lastChange(workspace, language)), value: asJson(value) };
}

export async function force(
  workspace: Workspace,
  id: string,
  signal: AbortSignal,
): Promise<Forced> {
  const [, name, hash] = /^(.+):([\da-f]{4,32})$/.exec(id) ?? [];
  if (!name || !hash)
    throw new NotFound(`"${id}" is not a dep node; give kind:hash, as regreen graph prints it`);
  const kind = kindNamed(workspace, name);
  const [node, other] = [...kind.nodes.values()].filter((candidate) =>
    keyHashOf(candidate).startsWith(hash),
  );
  if (other) throw new NotFound(`more than one node begins with ${id}; give more digits`);
  const reason = node ? obstacleTo(kind, node) : "its hash names no key that the graph knows";
  if (reason) return { outcome: "cannot", description: node ? describe(node) : id, reason };

  const { engine } = workspace;
  const before =
    node!.ranAt === 0 || kind.definition!.noHash ? undefined : valueFingerprintOf(node!);
  engine.nextRevision();
  // Or the front end would answer from what it remembers of this state.
  workspace.session.changed?.([]);
  engine.table.graph.turnRed(node!);
  await engine.fetchNode(node!, signal, false);
  return {
    outcome: before === valueFingerprintOf(node!) ? "green" : "red",
    description: describe(node!),
  };
}

function obstacleTo({ definition, isReach, name }: Kind, node: DepNode): string | undefined {
  if (isReach) return "it only follows edges, and has no provider";
  if (!definition) return `no query named ${name} is declared any more`;
  if (definition.isInput) return "it is an input, which is set and not computed";
  if (definition.opaqueKey || keyOf(node) === UNKNOWN_KEY)
    return "its key is opaque, and cannot be recovered from its hash";
  return undefined;
}

function kindNamed({ engine: { table } }: Workspace, name: string): Kind {
  table.loadGraph();
  const kind = table.kinds.get(name);
  if (kind !== undefined) return kind;
  const names = [...table.kinds.values()]
    .filter(({ definition }) => definition)
    .map((known) => known.name);
  throw new NotFound(`there is no query named ${name}; there are ${names.toSorted().join(", ")}`);
}

/** Where keys are lists, their last parts will do: "a.ts", or "a.ts#Name". */
function byEndOfKey(kind: Kind, key: unknown): DepNode | undefined {
  const nodes = [...kind.nodes.values()];
  const sample = nodes[0];
  if (sample === undefined || !Array.isArray(keyOf(sample)) || Array.isArray(key)) return undefined;
  const parts = String(key).split("#");
  const matches = nodes.filter(
    (node) => String((keyOf(node) as unknown[]).slice(-parts.length)) === String(parts),
  );
  const [match] = matches.toSorted((a, b) => b.reads.length - a.reads.length);
  if (match !== undefined) return match;
  throw new NotFound(
    `no key of ${kind.name} ends in ${String(key)}; its keys look like ${keyLabelOf(sample)}`,
  );
}

function asJson(value: unknown): unknown {
  const plain = (_: string, part: unknown): unknown => {
    if (part instanceof Map || part instanceof Set) return [...part];
    return typeof part === "bigint" ? String(part) : part;
  };
  return JSON.parse(JSON.stringify(value, plain) ?? "null");
}
