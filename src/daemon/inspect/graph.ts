/** The graph as data, and as Graphviz. */
import type { DepNode } from "../../depgraph/node.js";
import type { GraphData } from "../../protocol/messages.js";
import { describe, keyLabelOf } from "../../query/kind.js";
import type { Language } from "../../frontend/language.js";
import type { Workspace } from "../workspace.js";
import { lastChange, toGraphNode } from "./nodes.js";

type Edge = readonly [from: DepNode, to: DepNode, kind: "reads" | "relies"];

/** With a filter: the nodes whose query, key or description holds it, and their neighbours. */
export function graphData(
  workspace: Workspace,
  language: Language,
  filter: string | undefined,
): GraphData {
  const since = lastChange(workspace, language);
  const all = [...workspace.engine.table.nodes()].filter(
    (node) => !node.kind.isReach && node.ranAt > 0,
  );
  const matches = (node: DepNode): boolean =>
    `${node.kind.name} ${keyLabelOf(node)} ${describe(node)}`.includes(filter!);
  const chosen = new Set(filter ? all.filter(matches) : all);
  const edges = all
    .flatMap(edgesOf)
    .filter(([from, to]) => to.ranAt > 0 && (chosen.has(from) || chosen.has(to)));
  const nodes = new Set(chosen);
  for (const [from, to] of edges) nodes.add(from).add(to);
  const indexes = new Map([...nodes].map((node, index) => [node, index]));
  return {
    nodes: [...nodes].map((node) => toGraphNode(node, since)),
    edges: edges.map(([from, to, kind]) => [indexes.get(from)!, indexes.get(to)!, kind]),
  };
}

export function toDot({ nodes, edges }: GraphData): string {
  const colours = { red: "#fbd0cd", green: "#cdeed3", kept: "white", dirty: "#e6e6e6" };
  const quoted = (text: string): string =>
    `"${text.replace(/[\\"]/g, "\\$&").replace(/\p{Cc}/gu, " ")}"`;
  return [
    "digraph regreen {",
    "  rankdir=LR; node [shape=box, style=filled];",
    ...nodes.map(
      ({ id, description, state }) =>
        `  ${quoted(id)} [label=${quoted(description)}, fillcolor=${quoted(colours[state])}];`,
    ),
    ...edges.map(
      ([from, to, kind]) =>
        `  ${quoted(nodes[from]!.id)} -> ${quoted(nodes[to]!.id)}${kind === "relies" ? " [style=dashed]" : ""};`,
    ),
    "}\n",
  ].join("\n");
}

function edgesOf(node: DepNode): Edge[] {
  return [
    ...[...new Set(node.reads)].map((read): Edge =>
      read.kind.isReach ? [node, read.exposes[0]!, "relies"] : [node, read, "reads"],
    ),
    ...node.exposes.map((exposed): Edge => [node, exposed, "relies"]),
  ];
}
