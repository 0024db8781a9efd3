/** The graph as one offline page. */
import fs from "node:fs";
import path from "node:path";
import { BUILT_FOLDER } from "../../package-info.js";
import type { GraphData } from "../../protocol/messages.js";

export function toHtml({ nodes, edges }: GraphData): string {
  const data = {
    nodes: nodes.map(({ id, description, state }) => [id, description, state]),
    edges: edges.flatMap(([from, to, kind]) => [from, to, kind === "relies" ? 1 : 0]),
  };
  // No name can end the script element, or start a comment in it.
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return fs
    .readFileSync(path.join(BUILT_FOLDER, "graph.html"), "utf8")
    .replace('"GRAPH_DATA"', () => json);
}
