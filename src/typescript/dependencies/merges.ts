/**
 * What merges across files: globals, ambient modules and module augmentations. Each list is in
 * program order, because that order picks overloads. An augmentation is attached to the declaration
 * that it lands on, so only that declaration's users depend on it.
 */
import type { Context, Query } from "../../query/define.js";
import {
  BLOCK_IMPORTS,
  EXPORT_ASSIGNMENT,
  type ImportUse,
  moduleDeclaration,
  type SpecifierKey,
  specifierOf,
} from "../outline/model.js";
import { type Project, query } from "../project/keys.js";
import { resolutions, starsFor } from "../project/resolutions.js";
import { program } from "../project/program.js";
import { contributions, entry, imports, memberFacts, reexports } from "../project/sources.js";
import { fingerprintOf } from "../../depgraph/fingerprint.js";

export type Site = readonly [file: string, declaration: string];

export interface Merges {
  readonly globals: ReadonlyMap<string, readonly Site[]>;
  /** The globals that are properties of `globalThis`. */
  readonly globalValues: readonly string[];
  readonly ambientModules: ReadonlyMap<string, readonly Site[]>;
  readonly patterns: readonly string[];
  /** By file, then by the name of the declaration there, or WHOLE_MODULE. */
  readonly augmented: ReadonlyMap<string, ReadonlyMap<string, readonly Site[]>>;
  /** Exports that exist only by augmentation, by name. */
  readonly added: ReadonlyMap<string, readonly Site[]>;
  readonly wildFiles: readonly string[];
  readonly constEnumMembers: ReadonlySet<number>;
  readonly receivers: readonly string[];
  /** The files that any of the above comes from. */
  readonly contributors: readonly string[];
}

export const WHOLE_MODULE = "*";

export const merges: Query<Project, Merges> = query({
  name: "merges",
  describe: () => "gathering globals, ambient modules and augmentations",
  provide: (cx, project) => {
    const { files } = cx.get(program, project);
    const all = cx.getAll(contributions, files);
    const globals = new Map<string, Site[]>();
    const globalValues = new Set<string>();
    const augmenter = new Augmenter(cx, project);
    const contributors = files.filter(
      (_, i) => all[i]!.wild || all[i]!.globals.length + all[i]!.modules.length > 0,
    );
    // All at once, or each would be a round trip of its own.
    if (all.some(({ modules }) => modules.length > 0)) {
      cx.getAll(
        resolutions,
        files.map((file) => [project, file] as const),
      );
    }

    files.forEach((file, i) => {
      for (const [name, declaration, isValue] of all[i]!.globals) {
        append(globals, name, [file, declaration]);
        if (isValue) globalValues.add(name);
      }
      if (!all[i]!.isModule) augmenter.addAmbient(file, all[i]!.modules);
    });
    files.forEach((file, i) => augmenter.addAugmentations(file, all[i]!.modules, all[i]!.isModule));

    const { ambientModules, augmented, added } = augmenter;
    return {
      globals,
      globalValues: [...globalValues],
      ambientModules,
      patterns: [...ambientModules.keys()].filter((name) => name.includes("*")),
      augmented,
      added,
      wildFiles: files.filter((_, i) => all[i]!.wild),
      constEnumMembers: new Set(all.flatMap(({ constEnumMembers }) => constEnumMembers)),
      receivers: [...new Set(all.flatMap(({ receivers }) => receivers))].toSorted(),
      contributors,
    };
  },
});

export const addedExports: Query<Project, Merges["added"]> = query({
  name: "addedExports",
  describe: () => "listing the exports that augmentations add",
  provide: (cx, project) => cx.get(merges, project).added,
});

/** A name that cannot be found is compared with all of these, for a suggestion. */
export const globalNames: Query<Project, string> = query({
  name: "globalNames",
  describe: () => "listing the global names",
  provide: (cx, project) => {
    const { globals, globalValues, ambientModules } = cx.get(merges, project);
    const sites = [...globals]
      .filter(([, [first]]) => !first![0].startsWith("<"))
      .flatMap(([, list]) => list);
    const kinds = cx.getAll(entry, sites).map(({ declaration }) => declaration?.kinds);
    return fingerprintOf([[...globals.keys()], globalValues, [...ambientModules.keys()], kinds]);
  },
});

/** An emitted type may name a declaration through any module that passes it on. */
export const allReexports: Query<Project, string> = query({
  name: "allReexports",
  describe: () => "listing all re-exports",
  provide: (cx, project) => {
    const { files } = cx.get(program, project);
    const lists = cx.getAll(reexports, files);
    const barrels = files.filter((_, i) => lists[i] !== null);
    const resolved = cx.getAll(
      resolutions,
      barrels.map((file) => [project, file] as const),
    );
    return fingerprintOf([barrels, lists.filter((list) => list !== null), resolved]);
  },
});

/**
 * The non-public members that stand apart from their class: those whose name no other surface in
 * the program spells. One that is spelled elsewhere may be overridden, or meet its namesake in an
 * intersection, and so stays part of the class.
 */
export const separateMembers: Query<Project, ReadonlyMap<number, Site>> = query({
  name: "separateMembers",
  describe: () => "finding the non-public members that stand apart",
  provide: (cx, project) => {
    const { files } = cx.get(program, project);
    const facts = cx.getAll(memberFacts, files);
    const members = new Map<number, Site>();
    const repeated: number[] = [];
    facts.forEach(({ separable }, i) => {
      for (const [name, declaration] of separable) {
        if (members.has(name)) repeated.push(name);
        members.set(name, [files[i]!, declaration]);
      }
    });
    for (const name of repeated) members.delete(name);
    for (const { spelledInSurfaces } of facts)
      for (const name of spelledInSurfaces) members.delete(name);
    return members;
  },
});

/** The ambient modules that a specifier may name. */
export function ambientNames(
  found: Pick<Merges, "ambientModules" | "patterns">,
  specifier: string,
): string[] {
  const matches = found.patterns.filter((pattern) => {
    const [prefix, suffix = ""] = pattern.split("*");
    return specifier.startsWith(prefix!) && specifier.endsWith(suffix);
  });
  return found.ambientModules.has(specifier) ? [specifier, ...matches] : matches;
}

type Blocks = readonly (readonly [SpecifierKey, readonly string[]])[];

class Augmenter {
  readonly ambientModules = new Map<string, Site[]>();
  readonly augmented = new Map<string, Map<string, Site[]>>();
  readonly added = new Map<string, Site[]>();

  constructor(
    private readonly cx: Context,
    private readonly project: Project,
  ) {}

  addAmbient(file: string, blocks: Blocks): void {
    for (const [module, names] of blocks) {
      for (const name of names)
        append(this.ambientModules, specifierOf(module), [file, moduleDeclaration(module, name)]);
    }
  }

  /** A script's blocks count too, if they resolve: options can make a module of any file. */
  addAugmentations(file: string, blocks: Blocks, isModule: boolean): void {
    for (const [module, names] of blocks) {
      if (!isModule && this.targets(file, module).length === 0) continue;
      for (const name of names) {
        const site: Site = [file, moduleDeclaration(module, name)];
        const seen = new Set<string>();
        if (!this.follow(file, ["", module, name], site, seen) && name !== BLOCK_IMPORTS)
          append(this.added, name, site);
        for (const target of this.targets(file, module)) {
          if (name === BLOCK_IMPORTS || this.added.get(name)?.includes(site))
            this.attach(target, WHOLE_MODULE, site);
        }
        // A module that is not there, or has no types, may still be imported by this name.
        if (isModule && this.targets(file, module).length === 0)
          append(this.ambientModules, specifierOf(module), site);
      }
    }
  }

  /** Attaches the site wherever an import leads. Returns whether it surely led to a declaration. */
  private follow(
    file: string,
    [, specifier, name]: ImportUse,
    site: Site,
    seen: Set<string>,
  ): boolean {
    let landed = false;
    const patterns = [...this.ambientModules.keys()].filter((other) => other.includes("*"));
    for (const ambient of ambientNames(
      { ambientModules: this.ambientModules, patterns },
      specifierOf(specifier),
    )) {
      this.followAmbient(ambient, name, site, seen);
    }
    for (const target of this.targets(file, specifier)) {
      if (name === undefined) this.attach(target, WHOLE_MODULE, site);
      else if (this.followExport(target, name, site, seen)) landed = true;
    }
    return landed;
  }

  private followAmbient(
    module: string,
    name: string | undefined,
    site: Site,
    seen: Set<string>,
  ): void {
    if (seen.has(module)) return;
    seen.add(module);
    const blocks = this.ambientModules
      .get(module)!
      .filter(([, declaration]) => declaration.endsWith(` ${BLOCK_IMPORTS}`));
    append(this.ambientModules, module, site);
    for (const block of blocks) {
      const { declaration } = this.cx.get(entry, block);
      for (const [, specifier] of declaration?.references.imports ?? []) {
        this.follow(
          block[0],
          name === undefined ? ["", specifier] : ["", specifier, name],
          site,
          seen,
        );
      }
    }
  }

  private followExport(file: string, name: string, site: Site, seen: Set<string>): boolean {
    const { cx, project } = this;
    if (seen.has(`${file}\0${name}`)) return false;
    seen.add(`${file}\0${name}`);
    const { opaque, hasExportAssignment, specifiers } = cx.get(imports, file);
    if (opaque || hasExportAssignment) this.attach(file, WHOLE_MODULE, site);
    if (opaque)
      for (const specifier of specifiers) this.follow(file, ["", specifier, name], site, seen);
    const { exported } = cx.get(entry, [file, hasExportAssignment ? EXPORT_ASSIGNMENT : name]);
    if (exported === undefined) {
      const stars = starsFor(cx, project, file, name);
      return (
        stars.filter(({ specifier }) => this.follow(file, ["", specifier, name], site, seen))
          .length > 0
      );
    }
    if (exported.from) this.follow(file, exported.from, site, seen);
    if (exported.local !== undefined) this.followLocal(file, exported.local, name, site, seen);
    return true;
  }

  private followLocal(
    file: string,
    local: string,
    name: string,
    site: Site,
    seen: Set<string>,
  ): void {
    if (seen.has(`${file}\0\0${local}`)) return;
    seen.add(`${file}\0\0${local}`);
    this.attach(file, local, site);
    const { declaration } = this.cx.get(entry, [file, local]);
    if (!declaration?.kinds.some(isAlias)) return;
    for (const next of declaration.references.locals)
      this.followLocal(file, next, name, site, seen);
    for (const use of declaration.references.imports) {
      this.follow(file, use.length > 2 ? use : [use[0], use[1], name], site, seen);
    }
  }

  private targets(file: string, specifier: SpecifierKey): readonly string[] {
    return this.cx.get(resolutions, [this.project, file]).modules.get(specifier)?.files ?? [];
  }

  private attach(file: string, declaration: string, site: Site): void {
    if (!this.augmented.has(file)) this.augmented.set(file, new Map());
    append(this.augmented.get(file)!, declaration, site);
  }
}

/** Whether a declaration of this kind only stands for another. */
export function isAlias(kind: string): boolean {
  return /(importequals|exportdefault|exportassignment)$/.test(kind);
}

function append(lists: Map<string, Site[]>, key: string, site: Site): void {
  const list = lists.get(key);
  if (list === undefined) lists.set(key, [site]);
  else if (list.at(-1) !== site) list.push(site);
}
