/**
 * All that a file's surfaces need to know of the rest of the program, in one value. The program's
 * indexes change often and this seldom, so it keeps their changes from every declaration.
 */
import type { Query } from "../../query/define.js";
import type { Resolved } from "../compiler/program.js";
import { type SpecifierKey, specifierOf } from "../outline/model.js";
import { options } from "../project/config.js";
import { type ProjectFile, query } from "../project/keys.js";
import { ambientNames, merges, separateMembers, type Site } from "./merges.js";
import { resolutions } from "../project/resolutions.js";
import { importedNames, imports, memberFacts, spelled } from "../project/sources.js";

export interface Link extends Resolved {
  readonly ambient: readonly string[];
}

export interface Links {
  readonly format: string;
  readonly modules: ReadonlyMap<SpecifierKey, Link>;
  /** Imported names that are globals too. An import hides one only in the meanings that it has. */
  readonly globalTwins: readonly string[];
  readonly augmented: ReadonlyMap<string, readonly Site[]>;
  /** Those of its separable members that must stay part of their class. */
  readonly sharedMembers: readonly number[];
  /** The program's exported functions that take a `this`. */
  readonly receivers: readonly string[];
  /** The names under which JSX may look for its factory. */
  readonly jsxFactories: readonly string[];
  /** Under Node's rules, the default import of a CommonJS module is that whole module. */
  readonly nodeInterop: boolean;
}

export const links: Query<ProjectFile, Links> = query({
  name: "links",
  describe: ([, file]) => `linking ${file}`,
  provide: (cx, [project, file]) => {
    const { format, modules } = cx.get(resolutions, [project, file]);
    const merged = cx.get(merges, project);
    const { jsxFactory, jsxFragmentFactory, reactNamespace, module, moduleResolution } = cx.get(
      options,
      project,
    );
    const { separable } = cx.get(memberFacts, file);
    const apart = separable.length > 0 ? cx.get(separateMembers, project) : undefined;
    const pragmas = cx
      .get(imports, file)
      .directives.flatMap((text) => [...text.matchAll(/@jsx(?:frag)?\s+([\w$]+)/gi)]);
    const factories = [
      jsxFactory,
      jsxFragmentFactory,
      reactNamespace,
      "React",
      ...pragmas.map(([, name]) => name),
    ];
    return {
      format,
      modules: new Map(
        [...modules].map(([key, resolved]) => [
          key,
          { ...resolved, ambient: ambientNames(merged, specifierOf(key)) },
        ]),
      ),
      globalTwins: cx.get(importedNames, file).filter((name) => merged.globals.has(name)),
      augmented: merged.augmented.get(file) ?? new Map(),
      sharedMembers: separable.flatMap(([name]) => (apart!.has(name) ? [] : [name])),
      receivers: merged.receivers,
      jsxFactories: [...new Set(factories.flatMap((name) => name?.split(".")[0] ?? []))],
      // From node16 to nodenext. Until 5.1, `moduleResolution` could be either without `module`.
      nodeInterop:
        (Number(module) >= 100 && Number(module) < 200) ||
        [3, 99].includes(Number(moduleResolution)),
    };
  },
});

/** The members that stand apart from their class, and whose names this file spells. */
export const spelledMembers: Query<ProjectFile, (readonly [number, ...Site])[]> = query({
  name: "spelledMembers",
  describe: ([, file]) => `finding the non-public members that ${file} names`,
  provide: (cx, [project, file]) => {
    const members = cx.get(separateMembers, project);
    return cx
      .get(spelled, file)
      .flatMap((name) => (members.has(name) ? [[name, ...members.get(name)!] as const] : []));
  },
});
