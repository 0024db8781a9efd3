// Picks a project's hub: of the sources that export a function, the one whose declarations the
// most files name, through whatever barrels.
import { firstFunctionBody } from "./edits.mjs";

export async function findHub(project) {
  const { nodes, edges } = await project.request("graph", { filter: "exportSurface" });
  const onward = nodes.map(() => []);
  for (const [from, to, kind] of edges) if (kind === "relies") onward[from].push(to);

  const users = new Map();
  for (const [start, { query }] of nodes.entries()) {
    if (query !== "uses") continue;
    const reached = new Set(onward[start].filter((at) => nodes[at].query === "exportSurface"));
    const files = new Set();
    for (const at of reached) {
      if (nodes[at].query === "declarationSurface") files.add(JSON.parse(nodes[at].key)[2]);
      else if (nodes[at].query === "exportSurface")
        for (const next of onward[at]) reached.add(next);
    }
    for (const file of files) users.set(file, (users.get(file) ?? 0) + 1);
  }
  const isSource = (file) =>
    /(?<!\.d)\.[cm]?tsx?$/.test(file) && !/^\.\.|node_modules\//.test(file);
  const hub = [...users.keys()]
    .toSorted((a, b) => users.get(b) - users.get(a) || a.localeCompare(b))
    .find((file) => isSource(file) && firstFunctionBody(file, project.read(file)) !== undefined);
  if (hub === undefined)
    throw new Error("no source exports a function that another uses; pass --hub");
  return hub;
}
