/** Turns the names in a stretch of one file into edges to their surfaces. */
import type { Context } from "../../query/define.js";
import { isDeclarationFile, isDefaultLibrary } from "../compiler/portable.js";
import {
  ALL_MEMBERS,
  type Declaration,
  type ImportUse,
  type References,
} from "../outline/model.js";
import type { RequestKey } from "../outline/module-request.js";
import type { Project } from "../project/keys.js";
import { entry } from "../project/sources.js";
import { Edges, type ExportView, type ModulePart, type View } from "./edges.js";
import { type Links, links } from "./links.js";

const PART_IN_VIEW: Record<ExportView, ModulePart> = {
  type: "whole",
  called: "whole",
  callee: "whole",
  kind: "header",
  inherited: "inherited",
  key: "key",
  names: "names",
};

export class Linker extends Edges {
  readonly links: Links;

  constructor(
    readonly cx: Context,
    readonly project: Project,
    readonly file: string,
  ) {
    super();
    this.links = cx.get(links, [project, file]);
  }

  /** @param within The module block in which the names stand, and whose exports they may mean. */
  references(
    found: References,
    wanted: View | "code" = "type",
    within?: Declaration["within"],
  ): void {
    const view = wanted === "code" ? "type" : wanted;
    for (const name of found.locals) {
      const parts =
        wanted === "code" && this.cx.get(entry, [this.file, name]).declaration?.inferred;
      const isCode = parts && parts.some(({ mayBeCondition }) => mayBeCondition);
      this.expose("declaration", isCode ? "code" : view, this.file, name);
    }
    this.foreignReferences(found, view);
    if (within === undefined) return;
    const { request, name: own } = within;
    this.module(request, "kind");
    for (const name of own === undefined ? found.globals : [own, ...found.globals])
      this.import({ request, path: [name] }, view);
  }

  /** All but the file's own declarations. */
  foreignReferences(found: References, view: View = "type"): void {
    const taken = view === "type" && found.globalMembers ? new Map(found.globalMembers) : undefined;
    for (const name of found.globals) {
      const members = name !== "globalThis" && taken?.get(name);
      if (!members || this.links.augmented?.byName.has(name)) this.global(name, view);
      else for (const member of members) this.expose("globalMember", "member", name, member);
    }
    for (const name of found.siblings?.names ?? [])
      this.expose("globalMember", "sibling", found.siblings!.namespace, name);
    for (const use of found.imports) this.import(use, view);
    if (found.hasAllGlobals) this.expose("allGlobals", view);
    if (view !== "type") return;
    if (found.keys) this.references(found.keys, "key");
    if (found.hasJsx) this.jsx();
    // The templates of the default libraries only join words that they spell, with spaces. Their
    // `Record` counts where it is used.
    if (isDefaultLibrary(this.file)) return;
    for (const pattern of found.builtNames ?? []) this.membersLike(pattern);
    if (found.builtNames || found.mayListGlobals) this.expose("globalValues");
  }

  /** A name that the file does not declare. An augmentation of the file may, or else it is global. */
  global(name: string, view: View = "type"): void {
    this.sites(this.links.augmented?.byName.get(name), view);
    if (name === "globalThis" && view === "type" && isDefaultLibrary(this.file))
      this.expose("globalObject");
    else if (view !== "kind") this.expose("global", view, name);
  }

  module(request: RequestKey, view: View = "type"): void {
    this.import({ request, path: [] }, view);
  }

  import(use: ImportUse, wanted: ExportView = "type"): void {
    const { request, path, local, isNamespace, form, view: own } = use;
    const asked = own === "kind" || wanted === "type" ? (own ?? wanted) : wanted;
    const view = asked === "called" && this.links.position === undefined ? "type" : asked;
    const link = this.links.modules.get(request)!;
    this.note(request, local, form, link.detail);
    if (local !== undefined && this.links.globalTwins.includes(local))
      this.global(local, wanted === "callee" || wanted === "called" ? "type" : wanted);
    for (const name of link.ambient) this.expose("ambient", name);
    if (view === "inherited" && link.ambient.length > 0) this.membersLike(ALL_MEMBERS);
    for (const target of link.files) {
      if (path.length > 0) this.expose("export", view, target, ...path);
      else this.expose("module", PART_IN_VIEW[view], target);
      if (isNamespace) this.expose("module", "namespace", target);
      // To add a default export that a module may lack, `import()` copies all the others.
      const isCopied = link.syntax === "dynamicImport" && view !== "kind";
      if (isCopied && isDeclarationFile(target)) this.expose("module", "whole", target);
      if ((isCopied || path[0] === "default") && link.hasNodeInterop)
        this.expose("module", "interop", target);
    }
  }

  /** JSX finds its types in a factory's namespace, in a runtime module, or in the global JSX. */
  private jsx(): void {
    this.global("JSX");
    for (const name of this.links.jsxFactories) {
      const { declaration, binding } = this.cx.get(entry, [this.file, name]);
      this.global(name);
      if (binding) this.import(binding);
      if (declaration) this.expose("declaration", "type", this.file, name);
    }
    for (const [request, { syntax }] of this.links.modules)
      if (syntax === "jsxRuntime") this.module(request);
  }
}
