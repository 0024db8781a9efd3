/** What the checker searches across the whole program when it must suggest a name, or find one for a type. */
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import type { Context, Query } from "../../query/define.js";
import { isDefaultLibrary } from "../compiler/portable.js";
import type { Resolved } from "../compiler/program.js";
import { type Project, query } from "../project/keys.js";
import { program } from "../project/program.js";
import { allReferenceTargets, resolutions } from "../project/resolutions.js";
import { entry, exported, type Reexports, reexports, sourceHash } from "../project/sources.js";
import { merges } from "./merges.js";
import { starConflicts, starred, starsFor } from "./stars.js";

/** A name that cannot be found is compared with all of these, and a type may be written by any that is an alias. */
export const globalNames: Query<Project, string> = query({
  name: "globalNames",
  describe: () => "listing the global names",
  provide: (cx, project) => {
    const { globals, globalValues, ambientModules } = cx.get(merges, project);
    const sites = [...globals.values()].flat().filter(([file]) => !isDefaultLibrary(file));
    const kinds = cx.getAll(entry, sites).map(({ declaration }, i) => {
      const isAlias = declaration?.aliasOf || declaration?.kinds.includes("wholeFile");
      return [declaration?.kinds, isAlias ? [sites[i], declaration!.hash] : undefined];
    });
    return fingerprintOf([[...globals.keys()], globalValues, [...ambientModules.keys()], kinds]);
  },
});

/** A printed type may name a declaration through any module that passes it on. */
export const allReexports: Query<Project, string> = query({
  name: "allReexports",
  describe: () => "listing all re-exports",
  provide: (cx, project) => {
    const { files } = cx.get(program, project);
    const barrels = cx
      .getAll(reexports, files)
      .flatMap((list, i) => (list ? [{ file: files[i]!, ...list }] : []));
    const resolved = cx.getAll(
      resolutions,
      barrels.map(({ file }) => [project, file] as const),
    );
    const targets = barrels.map(({ requests }, i) =>
      requests.map((request) => resolved[i]!.modules.get(request)),
    );
    const hidingStars = barrels.map(({ file }) =>
      cx.get(exported, file).names.filter((name) => starsFor(cx, project, file, name).length > 0),
    );
    const rivals = barrels.map((barrel, i) => rivalStars(cx, project, barrel, targets[i]!));
    const { ambientModules, augmented } = cx.get(merges, project);
    const added = Array.from(augmented, ([file, { byName }]) => [file, [...byName.keys()]]);
    // The program's order breaks ties between them.
    return fingerprintOf([barrels, targets, hidingStars, rivals, ambientModules, added]);
  },
});

/** What decides which `export *` of a barrel gives a name: of two, the first hides the other's. */
function rivalStars(
  cx: Context,
  project: Project,
  { file: barrel, hasOtherStars }: Reexports & { readonly file: string },
  targets: readonly (Resolved | undefined)[],
): unknown {
  const hasSeveral = cx.get(exported, barrel).stars.length > 1;
  const conflicts = hasSeveral ? cx.get(starConflicts, [project, barrel]) : undefined;
  if (!hasOtherStars && !conflicts?.open) return conflicts;
  // No table has those other stars, or the names of a module that is not outlined.
  const reached = new Set(targets.flatMap((target) => target?.files ?? []));
  const unlisted: unknown[] = [];
  for (const file of reached) {
    const { names, isOpen, stars: next } = cx.get(starred, [project, file]);
    unlisted.push(isOpen ? sourceHash(cx, file) : hasOtherStars && names);
    for (const target of next.flatMap((star) => star.targets)) reached.add(target);
  }
  return [conflicts, unlisted];
}

/**
 * A module is named through a link, such as one of pnpm's, or through a duplicate of its package, if
 * any file or the automatic inclusion of types has reached it that way.
 */
export const followedLinks: Query<Project, string> = query({
  name: "followedLinks",
  describe: () => "listing the links that imports have gone through",
  provide: (cx, project) => {
    const { files, otherPaths, typePackages } = cx.get(program, project);
    const keys = files.map((file) => [project, file] as const);
    const links = new Set<string>();
    for (const { modules } of cx.getAll(resolutions, keys))
      for (const { isIndirect, detail, files: targets } of modules.values())
        if (isIndirect) links.add(`${detail} ${targets}`);
    return fingerprintOf([
      [...links].toSorted(),
      allReferenceTargets(cx, project),
      otherPaths,
      typePackages,
    ]);
  },
});
