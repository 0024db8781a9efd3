/**
 * Finds what each `declare module` block, and each global that is an alias, merges into. A piece is
 * attached to every declaration that it may land on, so that only their users depend on it.
 */
import type { Context } from "../../query/define.js";
import { isDeclarationFile } from "../compiler/portable.js";
import type { DeclarationKey } from "../outline/declaration-key.js";
import type { Declaration, GlobalContribution, ModuleBlock } from "../outline/model.js";
import { requestKey } from "../outline/module-request.js";
import type { Project } from "../project/keys.js";
import { resolutions } from "../project/resolutions.js";
import { exported, imports } from "../project/sources.js";
import { AliasWalk } from "./alias-walk.js";
import type { Site } from "./edges.js";

/** What other files merge into one file. */
export interface Augmented {
  readonly byDeclaration: Map<DeclarationKey, Site[]>;
  /** By the name that it has in its block. The file's own code sees it under that name. */
  readonly byName: Map<string, Site[]>;
  /** What is seen by those who take the module as a whole. */
  readonly ofWhole: Site[];
}

export interface AmbientModules {
  /** Each list is in program order. */
  readonly ambientModules: ReadonlyMap<string, readonly Site[]>;
  /** Those of their names that have a `*`. */
  readonly patterns: readonly string[];
}

/** The ambient modules that a specifier may name. */
export function ambientModulesFor(
  { ambientModules, patterns }: AmbientModules,
  specifier: string,
): string[] {
  const matches = patterns.filter((pattern) => {
    const [prefix, suffix = ""] = pattern.split("*");
    return specifier.startsWith(prefix!) && specifier.endsWith(suffix);
  });
  return ambientModules.has(specifier) ? [specifier, ...matches] : matches;
}

export class MergeTables implements AmbientModules {
  readonly globals = new Map<string, Site[]>();
  readonly ambientModules = new Map<string, Site[]>();
  readonly patterns: string[] = [];
  readonly augmented = new Map<string, Augmented>();
  /** The exports that may exist only by augmentation, by name. */
  readonly added = new Map<string, Site[]>();
  /** The globals and the declarations of ambient modules that are aliases, or hold some. */
  readonly leadingOn = new Set<Site>();
  /** The globals that a piece of another name has landed on, through an alias or an `export =`. */
  readonly joinedGlobals = new Set<string>();

  constructor(
    readonly cx: Context,
    readonly project: Project,
  ) {}

  declareGlobal(file: string, { name, declaration, leadsOn }: GlobalContribution): void {
    const site: Site = [file, declaration];
    append(this.globals, name, site);
    if (leadsOn) this.leadingOn.add(site);
  }

  declareAmbient(file: string, { specifier, frame, names, leadingOn }: ModuleBlock): void {
    if (specifier.includes("*") && !this.ambientModules.has(specifier))
      this.patterns.push(specifier);
    for (const declaration of [frame, ...names.values()]) {
      const site: Site = [file, declaration];
      append(this.ambientModules, specifier, site);
      if (leadingOn.includes(declaration)) this.leadingOn.add(site);
    }
  }

  /** What merges with a global alias, such as that of `export as namespace`, merges with its target. */
  mergeThroughGlobalAliases(): void {
    const merged = [...this.globals.values()].filter((sites) => sites.length > 1);
    for (const sites of merged.map((list) => [...list])) {
      for (const alias of sites.filter((site) => this.leadingOn.has(site)))
        for (const site of sites) if (site !== alias) new Landing(this, site).declaration(alias);
    }
  }

  /** For after all ambient modules. @param onlyAugments False for a script. */
  augment(file: string, block: ModuleBlock, onlyAugments: boolean): void {
    // Options can make a module of any script but a .d.ts.
    if (!onlyAugments && isDeclarationFile(file)) return;
    const { request, frame, names } = block;
    const targets = this.cx.get(resolutions, [this.project, file]).modules.get(request)!.files;
    for (const target of targets) this.augmentedOf(target).ofWhole.push([file, frame]);
    for (const [name, declaration] of names) {
      const site: Site = [file, declaration];
      new Landing(this, site).use(file, { request, path: [name] });
      for (const target of targets) append(this.augmentedOf(target).byName, name, site);
    }
    // A module that is not there, or has no types, may still be imported by this name.
    if (onlyAugments && targets.length === 0) this.declareAmbient(file, block);
  }

  augmentedOf(file: string): Augmented {
    if (!this.augmented.has(file))
      this.augmented.set(file, { byDeclaration: new Map(), byName: new Map(), ofWhole: [] });
    return this.augmented.get(file)!;
  }
}

/** Attaches one piece to all that a name leads to. */
class Landing extends AliasWalk {
  constructor(
    private readonly tables: MergeTables,
    private readonly piece: Site,
  ) {
    super(tables.cx, tables.project);
  }

  protected atDeclaration([file, name]: Site, { aliasOf, kinds }: Declaration): void {
    append(this.tables.augmentedOf(file).byDeclaration, name, this.piece);
    if (aliasOf) this.references(file, aliasOf);
    if (kinds.includes("wholeFile")) this.export(file, []);
  }

  /** A namespace that merges with a module may merge with any of its exports. */
  protected atModule(file: string): void {
    this.tables.augmentedOf(file).ofWhole.push(this.piece);
    const { isOpaque, requests } = this.cx.get(imports, file);
    const { names, stars } = this.cx.get(exported, file);
    for (const name of names) this.export(file, [name]);
    for (const request of isOpaque ? requests.map(requestKey) : stars.map((star) => star.request))
      this.use(file, { request, path: [] });
  }

  protected atMissingExport(file: string, name: string): void {
    append(this.tables.added, name, this.piece);
    this.tables.augmentedOf(file).ofWhole.push(this.piece);
  }

  protected atSpecifier(specifier: string): void {
    for (const name of ambientModulesFor(this.tables, specifier))
      this.join(this.tables.ambientModules, name);
  }

  protected atGlobal(name: string): void {
    if (!this.tables.globals.has(name)) return;
    this.tables.joinedGlobals.add(name);
    this.join(this.tables.globals, name);
  }

  protected isDeclaredOutside(_file: string, name: string): boolean {
    return this.tables.globals.has(name);
  }

  private join(table: Map<string, Site[]>, name: string): void {
    const members = [...table.get(name)!];
    append(table, name, this.piece);
    for (const site of members) if (this.tables.leadingOn.has(site)) this.declaration(site);
  }
}

function append<K>(lists: Map<K, Site[]>, key: K, site: Site): void {
  const list = lists.get(key);
  if (list === undefined) lists.set(key, [site]);
  else if (list.at(-1) !== site) list.push(site);
}
