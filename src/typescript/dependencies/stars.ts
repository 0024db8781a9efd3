/**
 * Which names each module passes on with `export *`. These queries are shields: nearly all files reach
 * a barrel, and a new export behind it must not put them all in doubt.
 */
import type { Context, Query } from "../../query/define.js";
import { nameCode, type Star } from "../outline/model.js";
import { requestKey } from "../outline/module-request.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { program } from "../project/program.js";
import { resolutions } from "../project/resolutions.js";
import { contributions, exported, imports } from "../project/sources.js";

/** For each name, the positions of the file's own `export *` statements that bring it in. */
type Providers = ReadonlyMap<string, readonly number[]>;

const SLICES = 16;
const sliceOf = (name: string): number => nameCode(name) % SLICES;

export interface StarTable {
  readonly slices: readonly Providers[];
  /** The names that more than one module declares. Any other agrees with itself. */
  readonly contested: ReadonlySet<string>;
  /** Those that may bring in any name: they lead to a module whose exports are not outlined. */
  readonly open: readonly number[];
}

export const ambientSpecifiers: Query<Project, ReadonlySet<string>> = query({
  name: "ambientSpecifiers",
  describe: () => "listing the ambient modules",
  provide: (cx, project) => {
    const scripts = cx
      .getAll(contributions, cx.get(program, project).files)
      .filter(({ onlyAugments }) => !onlyAugments);
    return new Set(scripts.flatMap(({ blocks }) => blocks.map(({ specifier }) => specifier)));
  },
});

/** Where one `export *` leads. */
interface StarLink {
  readonly targets: readonly string[];
  /** It may lead to an ambient module too, which takes the place of a file, or of none. */
  readonly isOpen: boolean;
}

export interface Starred {
  readonly names: readonly string[];
  /** Its exports are not outlined. */
  readonly isOpen: boolean;
  readonly stars: readonly StarLink[];
}

/** All that a table needs of one module, in one read: a barrel of barrels reaches thousands. */
export const starred: Query<ProjectFile, Starred> = query({
  name: "starred",
  describe: ([, file]) => `finding what an export * takes from ${file}`,
  shields: true,
  provide: (cx, [project, file]) => {
    const { isOpaque, exportsOneValue, requests } = cx.get(imports, file);
    const { names, stars } = cx.get(exported, file);
    const specifiers = new Map(requests.map((request) => [requestKey(request), request.specifier]));
    const link = ({ request }: Star): StarLink => {
      const targets = cx.get(resolutions, [project, file]).modules.get(request)?.files ?? [];
      const isAmbient = cx.get(ambientSpecifiers, project).has(specifiers.get(request)!);
      return { targets, isOpen: targets.length === 0 || isAmbient };
    };
    return {
      names: names.filter((name) => name !== "default"),
      isOpen: isOpaque || exportsOneValue,
      stars: stars.map(link),
    };
  },
});

export const starTable: Query<ProjectFile, StarTable> = query({
  name: "starTable",
  describe: ([, file]) => `following the star exports of ${file}`,
  noHash: true,
  shields: true,
  provide: (cx, [project, file]) => {
    const slices = Array.from({ length: SLICES }, () => new Map<string, readonly number[]>());
    const origins = new Map<string, string>();
    const contested = new Set<string>();
    const open: number[] = [];
    for (const [at, star] of cx.get(starred, [project, file]).stars.entries()) {
      const only = [at];
      const isClosed = visitStarred(cx, project, star, (name, origin) => {
        const first = origins.get(name);
        if (first === undefined) origins.set(name, origin);
        else if (first !== origin) contested.add(name);
        const providers = slices[sliceOf(name)]!;
        const others = providers.get(name);
        if (others === undefined) providers.set(name, only);
        else if (others.at(-1) !== at) providers.set(name, [...others, at]);
      });
      if (!isClosed) open.push(at);
    }
    return { slices, contested, open };
  },
});

/** A part of the table, so that a new export in a barrel reruns few of those who look into it. */
export const starSlice: Query<
  readonly [...ProjectFile, slice: string],
  { providers: Providers; open: readonly number[] }
> = query({
  name: "starSlice",
  describe: ([, file]) => `listing some of the star exports of ${file}`,
  cacheOnDisk: false,
  shields: true,
  provide: (cx, [project, file, slice]) => {
    const { slices, open } = cx.get(starTable, [project, file]);
    return { providers: slices[Number(slice)]!, open };
  },
});

/** The positions of the file's own `export *` statements that may bring in a name. */
export const starProviders: Query<readonly [...ProjectFile, name: string], number[]> = query({
  name: "starProviders",
  describe: ([, file, name]) => `finding the export * that gives ${file} its ${name}`,
  shields: true,
  provide: (cx, [project, file, name]) => {
    const { providers, open } = cx.get(starSlice, [project, file, String(sliceOf(name))]);
    return [...(providers.get(name) ?? []), ...open];
  },
});

/** The names that more than one `export *` of a file brings in. They are errors unless they agree. */
export const starConflicts: Query<
  ProjectFile,
  { names: [string, readonly Star[]][]; open: boolean }
> = query({
  name: "starConflicts",
  describe: ([, file]) => `finding the conflicting star exports of ${file}`,
  provide: (cx, key) => {
    const { slices, contested, open } = cx.get(starTable, key);
    const { stars: all } = cx.get(exported, key[1]);
    const names = [...contested]
      .map((name): [string, readonly Star[]] => [
        name,
        slices[sliceOf(name)]!.get(name)!.map((at) => all[at]!),
      ])
      .filter(([, stars]) => stars.length > 1);
    return { names, open: open.length > 0 };
  },
});

/** The file's own `export *` statements that may bring in this name. */
export function starsFor(
  cx: Context,
  project: Project,
  file: string,
  name: string,
): readonly Star[] {
  const { stars } = cx.get(exported, file);
  if (name === "default" || stars.length === 0) return [];
  return cx.get(starProviders, [project, file, name]).map((at) => stars[at]!);
}

/** Visits each name that a star brings in, with the file that has it. Returns whether those were all. */
function visitStarred(
  cx: Context,
  project: Project,
  star: StarLink,
  visit: (name: string, origin: string) => void,
): boolean {
  let isClosed = !star.isOpen;
  const reached = new Set(star.targets);
  for (const file of reached) {
    const { names, isOpen, stars } = cx.get(starred, [project, file]);
    for (const name of names) visit(name, file);
    for (const { targets } of stars) for (const target of targets) reached.add(target);
    isClosed &&= !isOpen && stars.every((next) => !next.isOpen);
  }
  return isClosed;
}
