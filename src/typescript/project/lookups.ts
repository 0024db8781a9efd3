/**
 * To write a specifier, or a hint in an error, the checker looks at the disk long after its load. It
 * remembers what it has found, so nobody can tell which paths one result took. Such a result therefore
 * rests on all that have been looked at until then. They are kept as a chain of links that never change,
 * so that a new path disturbs no earlier result.
 */
import path from "node:path";
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import { pathKind, realPath } from "../../files/inputs.js";
import { stampOf } from "../../files/observe.js";
import type { Host } from "../../frontend/language.js";
import { BUILD } from "../../package-info.js";
import { type Context, defineInput, type Input, type Query } from "../../query/define.js";
import type { Compiler } from "../compiler/compiler.js";
import { isDefaultLibrary } from "../compiler/portable.js";
import { type Project, query } from "./keys.js";
import { builtFiles, manifest, outdatedFiles } from "./program.js";

/** The paths that no earlier link has. */
interface Link {
  readonly earlier: number | null;
  readonly kinds: readonly string[];
  readonly realPaths: readonly string[];
  /** See `Compiler.relativeLookups`. */
  readonly relative: readonly string[];
}

/** Null if it is lost. */
export const lookupLink: Input<number, Link | null> = defineInput({
  name: "lookupLink",
  version: BUILD,
  mirrors: true,
  describe: () => "noting the paths that the checker has looked at",
  initial: (id: number, cx) => cx.service(Lookups).links.get(id) ?? null,
});

/** A hash of what lies at the paths of a link, and of all earlier ones. */
export const lookups: Query<number, string> = query({
  name: "lookups",
  describe: () => "looking where the checker may have, to name a module",
  provide: (cx, id) => {
    const link = cx.get(lookupLink, id);
    if (link === null) return "";
    const kinds = cx.getAll(pathKind, link.kinds);
    const manifests = link.kinds.filter(
      (key, i) => kinds[i] === "file" && path.posix.basename(key) === "package.json",
    );
    return fingerprintOf([
      link,
      link.earlier === null || cx.get(lookups, link.earlier),
      kinds,
      cx.getAll(manifest, manifests),
      cx.getAll(realPath, link.realPaths),
    ]);
  },
});

export function dependOnLookups(cx: Context, project: Project): void {
  cx.get(lookups, cx.service(Lookups).lastLink());
  for (const laidOverDisk of [builtFiles, outdatedFiles]) cx.get(laidOverDisk, project);
}

export class Lookups {
  readonly links: Map<number, Link> = new Map();
  private readonly known = {
    kinds: new Set<string>(),
    realPaths: new Set<string>(),
    relative: new Set<string>(),
  };
  private last: number | null | undefined;
  private isBehind = true;

  constructor(
    private readonly host: Host,
    private readonly compiler: Compiler,
  ) {}

  /** For when the checker has given a result. */
  noteResult(): void {
    this.isBehind = true;
  }

  /** The link that ends a chain of all paths so far. Every look of the checker goes through the disk. */
  lastLink(): number {
    const { disk, engine } = this.host;
    if (!this.isBehind) return this.last!;
    this.isBehind = false;
    if (this.last === undefined) this.last = this.restore();
    const keys = disk.keys().filter((key) => !isDefaultLibrary(key));
    const link: Link = {
      earlier: this.last,
      kinds: keys.filter((key) => disk.hasToldExistence(key) && !this.known.kinds.has(key)),
      realPaths: keys.filter(
        (key) => disk.known(key)!.realPath !== undefined && !this.known.realPaths.has(key),
      ),
      relative: [...(this.compiler.relativeLookups ?? [])].filter(
        (name) => !this.known.relative.has(name),
      ),
    };
    if (
      link.kinds.length + link.realPaths.length + link.relative.length > 0 ||
      this.last === null
    ) {
      const used = [...engine.keysOf(lookupLink), ...this.links.keys()];
      this.add((this.last = used.reduce((a, b) => Math.max(a, b), 0) + 1), link);
    }
    return this.last;
  }

  /** A file that tsc would find in this folder and we do not find in the project's, or the reverse. */
  differenceIn(currentFolder: string): string | undefined {
    const { disk } = this.host;
    const { relativeLookups } = this.compiler;
    if (relativeLookups === undefined || currentFolder === ".") return undefined;
    if (this.last === undefined) this.last = this.restore();
    const isIn = (folder: string, name: string): boolean =>
      stampOf(path.posix.join(disk.paths.pathOf(folder), name)).kind === "file";
    return [...this.known.relative, ...relativeLookups].find(
      (name) => isIn(".", name) !== isIn(currentFolder, name),
    );
  }

  /** Takes over the newest stored chain, if it is whole. */
  private restore(): number | null {
    const { engine } = this.host;
    const ids = engine.keysOf(lookupLink).toSorted((a, b) => b - a);
    const last = ids.find((id) => engine.peek(lookupLink, id)) ?? null;
    const chain = new Map<number, Link>();
    for (let id = last; id !== null; id = chain.get(id)!.earlier) {
      const link = engine.peek(lookupLink, id);
      if (!link) return null;
      chain.set(id, link);
    }
    for (const [id, link] of chain) this.add(id, link);
    return last;
  }

  private add(id: number, link: Link): void {
    this.links.set(id, link);
    for (const list of ["kinds", "realPaths", "relative"] as const)
      for (const key of link[list]) this.known[list].add(key);
  }
}
