/**
 * An error that prints a type may show more of it than its surface has: the spelling, the members that
 * stand apart, and the names that its file has for other types. That can only come from a file of which
 * the erring one reaches a surface. To follow imports would be simpler, but one barrel leads to all files.
 *
 * An edge to each such file would cost thousands for every error. So an error relies on all files through
 * `quotedTypes`, which passes a change on only if it finds a way to the changed file.
 */
import { hashOf } from "../../depgraph/fingerprint.js";
import type { DepNode } from "../../depgraph/node.js";
import type { Query } from "../../query/define.js";
import type { NodeTable } from "../../query/node-table.js";
import { isDefaultLibrary } from "../compiler/portable.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { program } from "../project/program.js";
import { quotableInTypes } from "../project/sources.js";
import { links } from "./links.js";
import {
  declarationSurface,
  memberSurface,
  moduleSurface,
  namespaceUses,
  uses,
} from "./surfaces.js";

/** A surface that a result relies on, and from which the way is looked for. */
export type Start =
  | readonly [from: "uses" | "namespaceUses" | "module", file: string]
  | readonly [from: "inherited", file: string, name: string];

type QuotedKey = readonly [Project, ...Start];

export const quotedFile: Query<ProjectFile, string> = query({
  name: "quotedFile",
  describe: ([, file]) => `finding what errors may quote from ${file}`,
  cacheOnDisk: false,
  provide: (cx, [project, file]) => {
    const { modules, position } = cx.get(links, [project, file]);
    const sides = cx.get(quotableInTypes, file);
    cx.expose(moduleSurface, [project, "twins", file]);
    return hashOf(`${sides} ${position} ${Array.from(modules.values(), ({ files }) => files)}`);
  },
});

export const quotedFiles: Query<Project, undefined> = query({
  name: "quotedFiles",
  describe: () => "finding what errors may quote from any file",
  cacheOnDisk: false,
  provide: (cx, project) => {
    for (const file of cx.get(program, project).files)
      if (!isDefaultLibrary(file)) cx.expose(quotedFile, [project, file]);
    return undefined;
  },
});

/** To be relied on. */
export const quotedTypes: Query<QuotedKey, undefined> = query({
  name: "quotedTypes",
  describe: ([, , file]) => `finding whether errors may quote a change through ${file}`,
  noHash: true,
  provide: (cx, key) => {
    atStart(key, (surface, at) => cx.reliesOn(surface, at));
    cx.reliesOn(quotedFiles, key[0]);
    if (!cx.service(QuotedChanges).areReachedFrom(key)) cx.keepReach();
    return undefined;
  },
});

/** Searches the graph upwards from the changed files, so that all errors share one search. */
export class QuotedChanges {
  private readonly searches = new Map<string, ReadonlySet<DepNode>>();
  private revision = 0;

  constructor(private readonly table: NodeTable) {}

  /** For the provider of this key, once its reads are up to date. Only changes since its last run count. */
  areReachedFrom(key: QuotedKey): boolean {
    const { table } = this;
    const [project] = key;
    const { ranAt } = table.find(quotedTypes, key)!;
    const from = atStart(key, (surface, at) => table.find(surface, at)!);
    const hasChanged = ({ changedAt, reachChangedAt }: DepNode): boolean =>
      Math.max(changedAt, reachChangedAt) > ranAt;
    // Past this, the edges below `from` are as they were at the time of any search of this revision.
    if (ranAt === 0 || hasChanged(from)) return true;
    const changed = table.find(quotedFiles, project)!.exposes.filter(hasChanged);
    if (this.revision !== table.graph.revision) this.searches.clear();
    this.revision = table.graph.revision;
    // An earlier run has missed all that a later one has, so the number tells the sets apart.
    const id = `${changed.length} ${project}`;
    if (!this.searches.has(id)) this.searches.set(id, this.exposersOf(changed));
    return this.searches.get(id)!.has(from);
  }

  /** Every surface of a file reads its links. A member's is left out: it is shown only with its class. */
  private exposersOf(files: readonly DepNode[]): Set<DepNode> {
    const surfaces = files
      .flatMap(({ reads }) => reads.filter(({ kind }) => kind.name === links.name))
      .flatMap(({ readers }) => readers);
    const found = new Set(surfaces.filter(({ kind }) => kind.name !== memberSurface.name));
    for (const { exposedBy } of found) for (const exposer of exposedBy) found.add(exposer);
    return found;
  }
}

function atStart<R>(
  [project, ...start]: QuotedKey,
  use: <K>(surface: Query<K, unknown>, key: K) => R,
): R {
  switch (start[0]) {
    case "uses":
      return use(uses, [project, start[1]]);
    case "namespaceUses":
      return use(namespaceUses, [project, start[1]]);
    case "module":
      return use(moduleSurface, [project, "whole", start[1]]);
    case "inherited":
      return use(declarationSurface, [project, ...start]);
  }
}
