/**
 * A guess at the inferred types that some other file's result will rest on. Only those are worth a
 * fingerprint. The graph will tell exactly, but for each that is learned from it, edges must be recorded twice.
 */
import type { QueryEngine } from "../../query/engine.js";
import type { DeclarationKey } from "../outline/declaration-key.js";
import { type ImportUse, inferredPartsOf, type Outline } from "../outline/model.js";
import type { Project } from "../project/keys.js";
import { program } from "../project/program.js";
import { resolutions } from "../project/resolutions.js";
import { outline } from "../project/sources.js";
import type { TypeKey } from "./assumed-types.js";

export async function likelySeen(
  engine: QueryEngine,
  project: Project,
  types: readonly TypeKey[],
): Promise<TypeKey[]> {
  if (types.length === 0) return [];
  const { files } = await engine.fetch(program, project);
  const keys = files.map((file) => [project, file] as const);
  const outlines = await engine.fetchAll(outline, files);
  const resolved = await engine.fetchAll(resolutions, keys);
  const indexOf = new Map(files.map((file, i) => [file, i]));
  const names = new Set<string>();
  const takenWhole = new Set<string>();
  const takeWhole = (i: number, { request }: Pick<ImportUse, "request">): void =>
    resolved[i]!.modules.get(request)?.files.forEach((file) => takenWhole.add(file));

  outlines.forEach(({ uses, exports, imports }, i) => {
    const passedOn = [...exports.values()].flatMap(({ from }) => from ?? []);
    for (const use of [...uses.imports, ...passedOn]) {
      for (const name of use.path) names.add(name);
      if (use.path.length === 0 && use.view !== "kind") takeWhole(i, use);
    }
    if (imports.isOpaque)
      for (const request of resolved[i]!.modules.keys()) takeWhole(i, { request });
  });
  for (const file of takenWhole) {
    const i = indexOf.get(file);
    if (i !== undefined) for (const star of outlines[i]!.stars) takeWhole(i, star);
  }

  const seen = new Map<string, ReadonlySet<DeclarationKey>>();
  return types.filter(([, file, declaration]) => {
    const isTaken = (name: string): boolean => takenWhole.has(file) || names.has(name);
    if (!seen.has(file)) seen.set(file, reachedIn(outlines[indexOf.get(file)!]!, isTaken));
    return seen.get(file)!.has(declaration);
  });
}

/** The declarations behind the exports that are taken and behind the globals, and all that those name in the file. */
function reachedIn(
  { declarations, exports, contributions, imports }: Outline,
  isTaken: (name: string) => boolean,
): Set<DeclarationKey> {
  const reached = new Set([
    ...[...exports].flatMap(([name, { local }]) =>
      local !== undefined && (imports.exportsOneValue || isTaken(name)) ? [local] : [],
    ),
    ...contributions.globals.map(({ declaration }) => declaration),
    ...contributions.blocks.flatMap(({ frame, names }) => [frame, ...names.values()]),
  ]);
  for (const key of reached) {
    const found = declarations.get(key);
    const parts = found
      ? [found, ...(found.separableMembers ?? []), ...inferredPartsOf(found)]
      : [];
    for (const { references } of parts) for (const local of references.locals) reached.add(local);
  }
  return reached;
}
