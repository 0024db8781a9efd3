/**
 * All that a file's surfaces need to know of the rest of the program, in one value. The program's
 * indexes change often and this seldom, so it keeps their changes from every declaration.
 */
import type { Context, Query, Serial } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import type { ModuleFormat, Resolved } from "../compiler/program.js";
import type { Options } from "../compiler/settings.js";
import {
  isPlainImport,
  type RequestKey,
  requestKey,
  type RequestSyntax,
} from "../outline/module-request.js";
import { options } from "../project/config.js";
import { asJson, type ProjectFile, query } from "../project/keys.js";
import { requestsOf, resolutions } from "../project/resolutions.js";
import { importedNames, imports, memberFacts } from "../project/sources.js";
import { ambientModulesFor, type Augmented } from "./augmentations.js";
import { type OwnMembers, ownMembers } from "./members.js";
import { merges } from "./merges.js";
import { filePosition } from "./positions.js";

export interface Link extends Resolved {
  readonly syntax: RequestSyntax;
  /** The ambient modules that may stand in for it. */
  readonly ambient: readonly string[];
  /** Under Node's rules, its default import is the whole module if that is CommonJS. */
  readonly hasNodeInterop: boolean;
}

const NO_MEMBERS: OwnMembers = { sharedMembers: [], commonMembers: [], areNamesObserved: false };

export interface Links extends OwnMembers {
  readonly format: ModuleFormat;
  /** Where types are sorted by it, the file's place in the program. */
  readonly position: number | undefined;
  readonly modules: ReadonlyMap<RequestKey, Link>;
  /** Imported names that are declared outside too. An import hides one only in the meanings that it has. */
  readonly globalTwins: readonly string[];
  readonly augmented: Augmented | undefined;
  /** A circle of inference through this file would be no error: see `outline/circles.ts`. */
  readonly hidesCircles: boolean;
  /** The names under which JSX may look for its factory. */
  readonly jsxFactories: readonly string[];
}

const LINKS_AS_JSON: Serial<Links> = asJson({
  to: ({ modules, augmented, ...rest }: Links) => ({
    rest,
    modules: [...modules],
    augmented: augmented && {
      byDeclaration: [...augmented.byDeclaration],
      byName: [...augmented.byName],
      ofWhole: augmented.ofWhole,
    },
  }),
  from: ({ rest, modules, augmented }) => ({
    ...rest,
    modules: new Map(modules),
    augmented: augmented && {
      byDeclaration: new Map(augmented.byDeclaration),
      byName: new Map(augmented.byName),
      ofWhole: augmented.ofWhole,
    },
  }),
});

export const links: Query<ProjectFile, Links> = query<ProjectFile, Links>({
  name: "links",
  describe: ([, file]) => `linking ${file}`,
  serial: LINKS_AS_JSON,
  provide: (cx, [project, file]) => {
    const { format, modules } = cx.get(resolutions, [project, file]);
    const merged = cx.get(merges, project);
    const settings = cx.get(options, project);
    const header = cx.get(imports, file);
    const { separable } = cx.get(memberFacts, file);
    const own = separable.length > 0 ? cx.get(ownMembers, [project, file]) : NO_MEMBERS;
    const augmented = merged.augmented.get(file);
    const { rules } = cx.service(Checker).compiler;
    const factories = [
      settings.jsxFactory,
      settings.jsxFragmentFactory,
      settings.reactNamespace,
      "React",
    ];
    const linked = requestsOf(file, header, settings).map((request): [RequestKey, Link] => [
      requestKey(request),
      {
        ...modules.get(requestKey(request))!,
        syntax: request.syntax,
        ambient: ambientModulesFor(merged, request.specifier),
        hasNodeInterop: followsNode(settings) && !(format.isCommonJs && isPlainImport(request)),
      },
    ]);
    return {
      format,
      position: rules.sortsTypesByPosition(settings)
        ? cx.get(filePosition, [project, file])
        : undefined,
      modules: new Map(linked),
      globalTwins: cx
        .get(importedNames, file)
        .filter((name) => merged.globals.has(name) || augmented?.byName.has(name)),
      augmented,
      ...own,
      hidesCircles: hidesCircles(cx, [project, file]),
      jsxFactories: [
        ...new Set([
          ...factories.flatMap((name) => name?.split(".")[0] ?? []),
          ...header.jsxFactories,
        ]),
      ],
    };
  },
});

export function hidesCircles(cx: Context, [project, file]: ProjectFile): boolean {
  const { noImplicitAny, strict, noCheck } = cx.get(options, project);
  const { isStrictByDefault } = cx.service(Checker).compiler.rules;
  const isReported = (noImplicitAny ?? strict ?? isStrictByDefault) && !noCheck;
  return !isReported || cx.get(imports, file).isUnchecked === true;
}

/** From node16 to nodenext. Until 5.1, `moduleResolution` could be either without `module`. */
function followsNode({ module, moduleResolution }: Options): boolean {
  return (
    (Number(module) >= 100 && Number(module) < 200) || [3, 99].includes(Number(moduleResolution))
  );
}
