/** Which module each specifier names, and which names each module passes on with `export *`. */
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import type { Context, Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import type { Options } from "../compiler/compiler.js";
import { locatedOptions } from "../compiler/portable.js";
import type { FileImports, Resolutions } from "../compiler/program.js";
import { type Imports, nameCode, type SpecifierKey, type Star } from "../outline/model.js";
import { jsxRuntimes } from "../outline/opaque.js";
import { options } from "./config.js";
import { isDeclarationFile, type Project, type ProjectFile, query } from "./keys.js";
import { load, packages, program } from "./program.js";
import { exported, imports } from "./sources.js";

export const HELPERS: SpecifierKey = "tslib\nhelpers";

export const resolutions: Query<ProjectFile, Resolutions> = query({
  name: "resolutions",
  describe: ([, file]) => `resolving the imports of ${file}`,
  provideBatch: async (calls) => {
    // With these at hand, no read below has to wait, which would repeat the whole batch.
    for (const [project, { cx }] of new Map(calls.map((call) => [call.key[0], call]))) {
      for (const needed of [load, program, options])
        await cx.fetch<Project, unknown>(needed, project);
    }
    const headers = await Promise.all(calls.map(({ cx, key }) => cx.fetch(imports, key[1])));
    const questions = calls.map(({ cx, key: [project, file] }, i): FileImports => {
      cx.get(load, project);
      cx.get(program, project);
      const implied = impliedSpecifiers(cx.get(options, project), file);
      return { file, specifiers: [...new Set([...headers[i]!.specifiers, ...implied])] };
    });
    const results: Resolutions[] = [];
    for (const project of new Set(calls.map(({ key }) => key[0]))) {
      const indexes = calls.flatMap(({ key }, i) => (key[0] === project ? [i] : []));
      const { cx } = calls[indexes[0]!]!;
      const checker = cx.service(Checker);
      const redirects = locatedOptions(cx.get(program, project).redirects, checker.host.disk.paths);
      const loaded = await checker.observedProgram(project);
      const answers = await loaded.resolve(
        indexes.map((i) => questions[i]!),
        redirects,
      );
      indexes.forEach((index, i) => (results[index] = answers[i]!));
    }
    return results;
  },
});

/** What became of a file's `/// <reference>` directives. One that leads nowhere is its error. */
export const referenceTargets: Query<ProjectFile, unknown[]> = query({
  name: "referenceTargets",
  describe: ([, file]) => `following the reference directives of ${file}`,
  provide: async (cx, [project, file]) => {
    const directives = referencesIn(cx.get(imports, file));
    cx.get(load, project);
    const loaded = await cx.service(Checker).observedProgram(project);
    return Promise.all(
      directives.map(([kind, target]) => loaded.followReference(file, kind, target)),
    );
  },
});

export function referencesIn({ directives }: Imports): [kind: string, target: string][] {
  const found = directives.flatMap((text) => [
    ...text.matchAll(/\s(path|types)\s*=\s*(["'])(.*?)\2/gi),
  ]);
  return found.map(([, kind, , target]) => [kind!.toLowerCase(), target!]);
}

/** Stands for all that ties the program's files together, beside their texts and their order. */
export const linkage: Query<Project, string> = query({
  name: "linkage",
  describe: () => "hashing all resolutions",
  provide: (cx, project) => {
    const keys = cx.get(program, project).files.map((file): ProjectFile => [project, file]);
    const all = cx.getAll(resolutions, keys).map(({ format, modules }) => {
      let text = format;
      for (const [key, { files, detail }] of modules) text += `\0${key}\0${files}\0${detail}`;
      return text;
    });
    const headers = cx.getAll(
      imports,
      keys.map(([, file]) => file),
    );
    const referring = keys.filter((_, i) => referencesIn(headers[i]!).length > 0);
    return fingerprintOf([cx.get(packages, project), all, cx.getAll(referenceTargets, referring)]);
  },
});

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

export const starTable: Query<ProjectFile, StarTable> = query({
  name: "starTable",
  describe: ([, file]) => `following the star exports of ${file}`,
  noHash: true,
  provide: (cx, [project, file]) => {
    const slices = Array.from({ length: SLICES }, () => new Map<string, readonly number[]>());
    const origins = new Map<string, string>();
    const contested = new Set<string>();
    const open: number[] = [];
    for (const [at, star] of cx.get(exported, file).stars.entries()) {
      const only = [at];
      const isClosed = visitStarred(cx, project, file, star, (name, origin) => {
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
  provide: (cx, [project, file, slice]) => {
    const { slices, open } = cx.get(starTable, [project, file]);
    return { providers: slices[Number(slice)]!, open };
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

export function starsFor(
  cx: Context,
  project: Project,
  file: string,
  name: string,
): readonly Star[] {
  const { stars } = cx.get(exported, file);
  if (name === "default" || stars.length === 0) return [];
  const { providers, open } = cx.get(starSlice, [project, file, String(sliceOf(name))]);
  return [...(providers.get(name) ?? []), ...open].map((at) => stars[at]!);
}

/** The modules that a file imports without saying so. */
export function impliedSpecifiers(settings: Options, file: string): SpecifierKey[] {
  if (isDeclarationFile(file) || file.endsWith(".json")) return [];
  // 4 and 5 are react-jsx and react-jsxdev.
  const automatic = settings.jsxImportSource ?? (Number(settings.jsx) >= 4 ? "react" : undefined);
  const mayHaveJsx = automatic !== undefined && !/\.[cm]?ts$/.test(file);
  return [
    ...(settings.importHelpers ? [HELPERS] : []),
    ...(mayHaveJsx ? jsxRuntimes(automatic) : []),
  ];
}

/** Returns whether those were all the names. */
function visitStarred(
  cx: Context,
  project: Project,
  file: string,
  star: Star,
  visit: (name: string, origin: string) => void,
): boolean {
  let isClosed = true;
  const reached = new Set<string>();
  const follow = (from: string, { specifier }: Star): void => {
    const targets = cx.get(resolutions, [project, from]).modules.get(specifier)?.files ?? [];
    // An ambient module may stand in for any specifier that is not relative, or does not resolve.
    if (targets.length === 0) isClosed = false;
    for (const target of targets) reached.add(target);
  };
  follow(file, star);
  for (const target of reached) {
    const { opaque, hasExportAssignment } = cx.get(imports, target);
    if (opaque || hasExportAssignment) isClosed = false;
    const { names, stars } = cx.get(exported, target);
    for (const name of names) if (name !== "default") visit(name, target);
    for (const next of stars) follow(target, next);
  }
  return isClosed;
}
