/** Turns the names in a stretch of one file into edges to their surfaces. */
import { hashOf } from "../../depgraph/fingerprint.js";
import type { Context, Query } from "../../query/define.js";
import { type ImportUse, KIND_ONLY, type References, type SpecifierKey } from "../outline/model.js";
import type { Project } from "../project/keys.js";
import { type Links, links } from "./links.js";
import type { Site } from "./merges.js";
import { entry } from "../project/sources.js";
import {
  ambientSurface,
  declarationSurface,
  exportSurface,
  globalSurface,
  moduleSurface,
} from "./surfaces.js";

/**
 * How much of a declaration matters. "type" is all that can be seen of it. "kind" is only whether
 * it is a value or a type. "lineage" is the non-public members that it has or inherits.
 */
export type View = "type" | "kind" | "lineage";

export class Edges {
  /** Says where the edges lead, and in which order. A surface's value includes it. */
  protected trace = "";
  private readonly made = new Set<string>();

  constructor(
    protected readonly cx: Context,
    readonly project: Project,
  ) {}

  /** A hash of the given facts and of all edges so far. */
  hash(...facts: unknown[]): string {
    return hashOf(`${facts.join("\0")}\0${this.trace}`);
  }

  expose<R extends readonly string[]>(
    surface: Query<readonly [Project, ...R], unknown>,
    ...key: R
  ): void {
    const id = `${surface.name}\0${key.join("\0")}\n`;
    this.trace += id;
    if (this.made.has(id)) return;
    this.made.add(id);
    this.cx.expose(surface, [this.project, ...key]);
  }

  sites(sites: readonly Site[] | undefined, view: View = "type"): void {
    for (const [file, name] of sites ?? []) this.expose(declarationSurface, view, file, name);
  }

  global(name: string, view: View = "type"): void {
    if (view !== "kind") this.expose(globalSurface, view, name.replace(/^globalThis\./, ""));
  }
}

export class Linker extends Edges {
  readonly links: Links;

  constructor(
    cx: Context,
    project: Project,
    readonly file: string,
  ) {
    super(cx, project);
    this.links = cx.get(links, [project, file]);
  }

  /** @param within The module in whose block the names stand, and whose exports they may mean. */
  references(found: References, view: View = "type", within?: SpecifierKey): void {
    for (const name of found.locals) this.expose(declarationSurface, view, this.file, name);
    this.foreignReferences(found, view);
    if (within === undefined) return;
    this.import(["", within, KIND_ONLY]);
    for (const name of found.globals) this.import(["", within, name], view);
  }

  /** All but the file's own declarations. */
  foreignReferences(found: References, view: View = "type"): void {
    for (const name of found.globals) this.global(name, view);
    for (const use of found.imports) this.import(use, view);
    if (found.jsx) this.jsx();
  }

  import([local, specifier, ...path]: ImportUse, wanted: View = "type"): void {
    const link = this.links.modules.get(specifier);
    this.trace += `${local}\0${link?.detail}\n`;
    if (this.links.globalTwins.includes(local)) this.global(local, wanted);
    for (const name of link?.ambient ?? []) this.expose(ambientSurface, name);

    const kindOnly = path.at(-1) === KIND_ONLY;
    const view = kindOnly ? "kind" : wanted;
    const names = kindOnly ? path.slice(0, -1) : path;
    const mayBeEsm = !this.links.format.startsWith("1 ") || specifier.includes("\n");
    const isHandedModule =
      view === "type" &&
      names.some(
        (name, i) => this.links.receivers.includes(name) && (i > 0 || this.isNamespace(local)),
      );
    for (const target of link?.files ?? []) {
      if (isHandedModule) this.expose(moduleSurface, "whole", target);
      if (names.length > 0) this.expose(exportSurface, view, target, ...names);
      else this.expose(moduleSurface, kindOnly ? "header" : "whole", target);
      if (names[0] === "default" && this.links.nodeInterop && mayBeEsm)
        this.expose(moduleSurface, "interop", target);
    }
  }

  private isNamespace(local: string): boolean {
    return local !== "" && this.cx.get(entry, [this.file, local]).binding?.length === 2;
  }

  /** JSX finds its types in a factory's namespace, in a runtime module, or in the global JSX. */
  private jsx(): void {
    this.global("JSX");
    for (const name of this.links.jsxFactories) {
      const { declaration, binding } = this.cx.get(entry, [this.file, name]);
      this.global(name);
      if (binding) this.import(binding);
      if (declaration) this.expose(declarationSurface, "type", this.file, name);
    }
    for (const key of this.links.modules.keys()) if (key.endsWith("\njsx")) this.import(["", key]);
  }
}
