/** Which file each of a file's requests and directives leads to. */
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import { fileHash, pathKind, realPath } from "../../files/inputs.js";
import type { Context, Query, Readable } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { isDeclarationFile, locatedOptions } from "../compiler/portable.js";
import type { FileImports, Resolutions } from "../compiler/program.js";
import type { Options } from "../compiler/settings.js";
import type { Imports } from "../outline/model.js";
import { jsxRuntimesOf, type ModuleRequest } from "../outline/module-request.js";
import { config, options, sourceListing } from "./config.js";
import { asJson, type Project, type ProjectFile, query } from "./keys.js";
import { load, packages, program } from "./program.js";
import { imports } from "./sources.js";

const ABOVE_ROOT = /^\.\.(\/\.\.)*$/;

export const resolutions: Query<ProjectFile, Resolutions> = query({
  name: "resolutions",
  describe: ([, file]) => `resolving the imports of ${file}`,
  serial: asJson({
    to: ({ format, modules }: Resolutions) => ({ format, modules: [...modules] }),
    from: ({ format, modules }) => ({ format, modules: new Map(modules) }),
  }),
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
      return { file, requests: requestsOf(file, headers[i]!, cx.get(options, project)) };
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
    const { referenced } = cx.get(imports, file);
    cx.get(load, project);
    const loaded = await cx.service(Checker).observedProgram(project);
    return Promise.all(referenced.map((directive) => loaded.followReference(file, directive)));
  },
});

/** Those of each file that has any, in the program's order. */
export function allReferenceTargets(cx: Context, project: Project): unknown[][] {
  const { files } = cx.get(program, project);
  const headers = cx.getAll(imports, files);
  const referring = files.filter((_, i) => headers[i]!.referenced.length > 0);
  return cx.getAll(
    referenceTargets,
    referring.map((file): ProjectFile => [project, file]),
  );
}

/** Stands for all that ties the program's files together, beside their texts and their order. */
export const linkage: Query<Project, string> = query({
  name: "linkage",
  describe: () => "hashing all resolutions",
  provide: (cx, project) => {
    const { files: inOrder, order: _, ...facts } = cx.get(program, project);
    const keys = inOrder.map((file): ProjectFile => [project, file]);
    const all = cx.getAll(resolutions, keys).map(({ format, modules }) => {
      let text = format.detail;
      for (const [key, { files, detail }] of modules) text += `\0${key}\0${files}\0${detail}`;
      return text;
    });
    return fingerprintOf([facts, cx.get(packages, project), all, allReferenceTargets(cx, project)]);
  },
});

/**
 * As `linkage`, but from all that the checker found on the disk, and so without any outline. It differs
 * more often. It is not for a project with references.
 */
export const loadedFrom: Query<Project, string> = query({
  name: "loadedFrom",
  describe: () => "hashing all that the program was loaded from",
  provide: async (cx, project) => {
    cx.get(load, project);
    const facts = cx.get(program, project);
    const own = [cx.get(config, project).id, cx.get(packages, project)];
    const { probes } = await cx.service(Checker).observedProgram(project);
    const sources = new Set(facts.files);
    // Two loads ask the same until one finds what the other does not. So what is absent can be left
    // out, and so can the folders above the project, of which another place has more or fewer.
    const answers = (input: Readable<string, unknown>, keys: Iterable<string>): unknown[] => {
      const sorted = [...keys]
        .filter((key) => input !== pathKind || !ABOVE_ROOT.test(key))
        .toSorted();
      return cx.getAll(input, sorted).flatMap((answer, i) => (answer ? [sorted[i], answer] : []));
    };
    const besideSources = (found: ReadonlyMap<string, unknown>): string[] =>
      [...found.keys()].filter((key) => !sources.has(key));
    return fingerprintOf([
      facts,
      own,
      answers(pathKind, besideSources(probes.kinds)),
      answers(fileHash, besideSources(probes.reads)),
      answers(realPath, probes.realPaths.keys()),
      answers(sourceListing, probes.listings.keys()),
    ]);
  },
});

export const fileFormat: Query<ProjectFile, string> = query({
  name: "fileFormat",
  describe: ([, file]) => `finding the module format of ${file}`,
  provide: (cx, key) => cx.get(resolutions, key).format.detail,
});

/** Those that a file writes, and those that the compiler may add to it. */
export function requestsOf(
  file: string,
  { requests }: Imports,
  settings: Options,
): ModuleRequest[] {
  if (isDeclarationFile(file) || file.endsWith(".json")) return [...requests];
  // A pragma can turn the automatic runtime on, whatever the options say.
  const mayHaveJsx = !/\.[cm]?ts$/.test(file);
  return [
    ...requests,
    ...(settings.importHelpers ? [{ specifier: "tslib", syntax: "helpers" } as const] : []),
    ...(mayHaveJsx ? jsxRuntimesOf(settings.jsxImportSource ?? "react") : []),
  ];
}
