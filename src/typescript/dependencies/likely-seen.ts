/**
 * A guess at the inferred types that some other file's result will rest on. Only those are worth a
 * fingerprint. The graph will tell exactly, but for each that is learned from it, edges must be recorded twice.
 */
import type { QueryEngine } from "../../query/engine.js";
import type { Resolutions } from "../compiler/program.js";
import type { DeclarationKey } from "../outline/declaration-key.js";
import { type ImportUse, inferredPartsOf, type Outline } from "../outline/model.js";
import type { Project } from "../project/keys.js";
import { resolutions } from "../project/resolutions.js";
import { outline } from "../project/sources.js";
import type { TypeKey } from "./assumed-types.js";

/** It only grows as it learns of more files. */
export class LikelySeen {
  private readonly files = new Map<string, { outline: Outline; resolved: Resolutions }>();
  private readonly names = new Set<string>();
  private readonly takenWhole = new Set<string>();
  /** Those of them whose stars are not yet taken whole too. */
  private readonly unfollowed = new Set<string>();

  constructor(
    private readonly engine: QueryEngine,
    private readonly project: Project,
  ) {}

  /** Takes in what these files import. */
  async learn(files: readonly string[]): Promise<void> {
    const { engine, project, names } = this;
    const outlines = await engine.fetchAll(outline, files);
    const keys = files.map((file) => [project, file] as const);
    const resolved = await engine.fetchAll(resolutions, keys);
    files.forEach((file, i) => {
      const { uses, exports, imports } = outlines[i]!;
      this.files.set(file, { outline: outlines[i]!, resolved: resolved[i]! });
      const passedOn = [...exports.values()].flatMap(({ from }) => from ?? []);
      for (const use of [...uses.imports, ...passedOn]) {
        for (const name of use.path) names.add(name);
        if (use.path.length === 0 && use.view !== "kind") this.takeWhole(file, use);
      }
      if (imports.isOpaque)
        for (const request of resolved[i]!.modules.keys()) this.takeWhole(file, { request });
    });
    for (const file of this.unfollowed) {
      if (!this.files.has(file)) continue;
      this.unfollowed.delete(file);
      for (const star of this.files.get(file)!.outline.stars) this.takeWhole(file, star);
    }
  }

  /** @param types Of files that it has learned of. */
  among(types: readonly TypeKey[]): TypeKey[] {
    const seen = new Map<string, ReadonlySet<DeclarationKey>>();
    return types.filter(([, file, declaration]) => {
      const isTaken = (name: string): boolean => this.takenWhole.has(file) || this.names.has(name);
      if (!seen.has(file)) seen.set(file, reachedIn(this.files.get(file)!.outline, isTaken));
      return seen.get(file)!.has(declaration);
    });
  }

  private takeWhole(importer: string, { request }: Pick<ImportUse, "request">): void {
    for (const file of this.files.get(importer)!.resolved.modules.get(request)?.files ?? []) {
      if (!this.takenWhole.has(file)) this.unfollowed.add(file);
      this.takenWhole.add(file);
    }
  }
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
