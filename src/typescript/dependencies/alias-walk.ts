/** Follows imports and exports to the declarations that they stand for, as the checker resolves an alias. */
import type { Context } from "../../query/define.js";
import type { Declaration, ImportUse, References } from "../outline/model.js";
import { requestKey } from "../outline/module-request.js";
import type { Project } from "../project/keys.js";
import { resolutions } from "../project/resolutions.js";
import { entry, imports } from "../project/sources.js";
import type { Site } from "./edges.js";
import { starsFor } from "./stars.js";

/** One walk, which visits nothing twice. A subclass says what happens where it ends, and may go on. */
export abstract class AliasWalk {
  private readonly seen = new Set<string>();

  constructor(
    protected readonly cx: Context,
    protected readonly project: Project,
  ) {}

  /** @param rest The members that are taken of it. */
  protected abstract atDeclaration(
    site: Site,
    declaration: Declaration,
    rest: readonly string[],
  ): void;
  /** The module as a whole, or some export that its outline does not show. */
  protected abstract atModule(file: string): void;
  /** For each module that is asked for, beside its files: an ambient module may have that name. */
  protected abstract atSpecifier(specifier: string): void;
  protected abstract atGlobal(name: string): void;
  /** An import hides a name from outside its file only in the meanings that it has. */
  protected abstract isDeclaredOutside(file: string, name: string): boolean;
  /** No outline shows that the module has this export. */
  protected abstract atMissingExport(file: string, name: string): void;

  references(file: string, { locals, globals, imports: uses }: References): void {
    for (const local of locals) this.declaration([file, local]);
    const twins = uses.flatMap(({ local }) =>
      local && this.isDeclaredOutside(file, local) ? [local] : [],
    );
    for (const name of [...globals, ...twins]) if (this.isNew("global", name)) this.atGlobal(name);
    for (const use of uses) this.use(file, use);
  }

  /** Returns whether it has surely led to an export. */
  use(file: string, { request, path }: ImportUse): boolean {
    const { specifier } = this.cx
      .get(imports, file)
      .requests.find((other) => requestKey(other) === request)!;
    if (this.isNew("specifier", specifier)) this.atSpecifier(specifier);
    const targets = this.cx.get(resolutions, [this.project, file]).modules.get(request)!.files;
    return targets.map((target) => this.export(target, path)).includes(true);
  }

  /** Returns whether the module surely has that export. */
  export(file: string, path: readonly string[]): boolean {
    const { cx, project } = this;
    const [name, ...rest] = path;
    const { isOpaque, exportsOneValue } = cx.get(imports, file);
    if ((name === undefined || isOpaque || exportsOneValue) && this.isNew("module", file))
      this.atModule(file);
    if (name === undefined || !this.isNew("export", file, ...path)) return false;
    const { exported } = cx.get(entry, [file, name]);
    if (exported === undefined) {
      const stars = starsFor(cx, project, file, name);
      const isFound = stars.map(({ request }) => this.use(file, { request, path })).includes(true);
      if (!isFound) this.atMissingExport(file, name);
      return isFound;
    }
    if (exported.from) this.use(file, { ...exported.from, path: [...exported.from.path, ...rest] });
    if (exported.local !== undefined) this.declaration([file, exported.local], rest);
    return true;
  }

  declaration(site: Site, rest: readonly string[] = []): void {
    const { declaration } = this.cx.get(entry, site);
    if (declaration && this.isNew("declaration", ...site, ...rest))
      this.atDeclaration(site, declaration, rest);
  }

  private isNew(...step: string[]): boolean {
    const id = JSON.stringify(step);
    return !this.seen.has(id) && Boolean(this.seen.add(id));
  }
}
