/** Which files a change to a file's declarations would recheck, and by which ways it gets there. */
import { Flag, UNKNOWN_KEY } from "../../depgraph/node.js";
import type { Impact } from "../../protocol/messages.js";
import { keyOf } from "../../query/kind.js";
import type { Language } from "../../frontend/language.js";
import type { Workspace } from "../workspace.js";
import { checkNodes, inputsFrom, NotFound, spread, wayTo } from "./nodes.js";

const MAX_THROUGH = 10;

export function impact(
  workspace: Workspace,
  language: Language,
  file: string,
  name: string | undefined,
): Impact {
  const checks = checkNodes(workspace, language).filter((node) => !(node.flags & Flag.Dirty));
  const fileOfEach = checks.map((node) => language.fileOf(keyOf(node)));
  const origins = [...workspace.engine.table.nodes()].filter(
    (node) =>
      keyOf(node) !== UNKNOWN_KEY && language.isOrigin(node.kind.name, node.key, file, name),
  );
  if (origins.length === 0 && !fileOfEach.includes(file))
    throw new NotFound(`${file} is not in the program`);
  if (name !== undefined && !language.declares?.(workspace.engine, file, name)) {
    throw new NotFound(`${file} declares nothing named ${name} at its top level`);
  }

  // Eager nodes pass on only what has really changed, and the origins stand for that.
  const cameFrom = spread(origins, (node) => [
    ...node.exposedBy,
    ...inputsFrom(workspace, language, node),
    ...node.readers.filter((reader) => !reader.kind.eager || !language.declarationOf),
  ]);
  const files = new Set(fileOfEach.includes(file) ? [file] : []);
  const through = new Map<string, number>();
  checks.forEach((node, i) => {
    const reached = fileOfEach[i];
    if (reached === undefined || !cameFrom.has(node) || files.has(reached)) return;
    files.add(reached);
    const declarations = wayTo(node, cameFrom).flatMap(
      (step) => language.declarationOf?.(step.kind.name, keyOf(step)) ?? [],
    );
    for (const declaration of new Set(declarations))
      through.set(declaration, (through.get(declaration) ?? 0) + 1);
  });
  if (name !== undefined) through.delete(`${file}#${name}`);

  return {
    files: [...files].toSorted().map((key) => workspace.disk.paths.pathOf(key)),
    totalFiles: new Set(fileOfEach.filter((key) => key !== undefined)).size,
    through: [...through]
      .toSorted(([a, first], [b, second]) => second - first || (a < b ? -1 : 1))
      .slice(0, MAX_THROUGH)
      .map(([declaration, count]) => ({ declaration, files: count })),
  };
}
