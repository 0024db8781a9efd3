/**
 * What merges across files: globals, ambient modules and module augmentations. Each list is in
 * program order, because that order picks overloads.
 */
import type { Query } from "../../query/define.js";
import { type Project, query } from "../project/keys.js";
import { program } from "../project/program.js";
import { resolutions } from "../project/resolutions.js";
import { contributions } from "../project/sources.js";
import { type AmbientModules, type Augmented, MergeTables } from "./augmentations.js";
import type { Site } from "./edges.js";

export interface Merges extends AmbientModules {
  readonly globals: ReadonlyMap<string, readonly Site[]>;
  /** See `MergeTables`. */
  readonly joinedGlobals: ReadonlySet<string>;
  /** The globals that are properties of `globalThis`. */
  readonly globalValues: readonly string[];
  /** By file. */
  readonly augmented: ReadonlyMap<string, Augmented>;
  /** The exports that may exist only by augmentation, by name. */
  readonly added: ReadonlyMap<string, readonly Site[]>;
  /** The opaque files that may add to any declaration. */
  readonly mayMergeAnywhere: readonly string[];
  /** Undefined if they may have any name. */
  readonly inlinedNames: ReadonlySet<number> | undefined;
  /** The files that merge anything into others. */
  readonly contributors: readonly string[];
}

export const merges: Query<Project, Merges> = query({
  name: "merges",
  describe: () => "gathering globals, ambient modules and augmentations",
  // It reads every declaration that is augmented, and every surface rests on it.
  shields: true,
  provide: (cx, project) => {
    const { files } = cx.get(program, project);
    const all = cx.getAll(contributions, files).map((facts, i) => ({ file: files[i]!, ...facts }));
    const contributors = all.filter(
      ({ globals, blocks, mayMergeAnywhere }) =>
        mayMergeAnywhere || globals.length + blocks.length > 0,
    );
    // All at once, or each would be a round trip of its own.
    if (contributors.some(({ blocks }) => blocks.length > 0))
      cx.getAll(
        resolutions,
        files.map((file) => [project, file] as const),
      );

    const tables = new MergeTables(cx, project);
    for (const { file, globals, blocks, onlyAugments } of contributors) {
      for (const global of globals) tables.declareGlobal(file, global);
      if (!onlyAugments) for (const block of blocks) tables.declareAmbient(file, block);
    }
    tables.mergeThroughGlobalAliases();
    for (const { file, blocks, onlyAugments } of contributors)
      for (const block of blocks) tables.augment(file, block, onlyAugments);

    const { globals, joinedGlobals, ambientModules, patterns, augmented, added } = tables;
    const values = contributors.flatMap((facts) => facts.globals.filter(({ isValue }) => isValue));
    return {
      globals,
      joinedGlobals,
      globalValues: [...new Set(values.map(({ name }) => name))],
      ambientModules,
      patterns,
      augmented,
      added,
      mayMergeAnywhere: contributors.flatMap(({ file, mayMergeAnywhere }) =>
        mayMergeAnywhere ? [file] : [],
      ),
      inlinedNames: all.some(({ mayHaveConstEnum }) => mayHaveConstEnum)
        ? undefined
        : new Set(all.flatMap(({ inlinedNames }) => inlinedNames)),
      contributors: contributors.map(({ file }) => file),
    };
  },
});

export const addedExports: Query<Project, Merges["added"]> = query({
  name: "addedExports",
  describe: () => "listing the exports that augmentations add",
  provide: (cx, project) => cx.get(merges, project).added,
});
