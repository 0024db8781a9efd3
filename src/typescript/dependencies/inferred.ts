/**
 * Keeps an edit under an inferred type local when the type stays the same.
 *
 * Such a body is part of its declaration's surface, with all that it names, so any change upstream
 * passes through it. When only the body has changed, the declaration's emitted type is compared
 * with the one from before the edit. That earlier type is worked out in the background, and is
 * void once anything that it relies on has changed.
 */
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import type { Context, Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import type { Checked } from "../compiler/program.js";
import type { Declaration, Outline } from "../outline/model.js";
import { Parser } from "../outline/parser.js";
import { options } from "../project/config.js";
import { isDeclarationFile, isLibrary, type Project, type ProjectFile, query } from "../project/keys.js";
import { Edges } from "./linker.js";
import { type Links, links } from "./links.js";
import { program } from "../project/program.js";
import { outline, sizeEstimate, textReader } from "../project/sources.js";
import { declarationSurface } from "./surfaces.js";
import { coreSurface } from "./uses.js";

/** A hash of the emitted type of each declaration that has soft bodies, where it hides nothing. */
type Types = ReadonlyMap<string, string>;

export const inferredTypes: Query<ProjectFile, Types> = query({
  name: "inferredTypes",
  describe: ([, file]) => `emitting the inferred types of ${file}`,
  provideBatch: (calls) =>
    calls.map(async ({ cx, key }) => {
      const source = cx.get(outline, key[1]);
      if (softNames(source).length === 0) return new Map();
      cx.reliesOn(inferredSurfaces, key);
      return emittedTypes(cx, key, source, true);
    }),
});

export const inferredSurfaces: Query<ProjectFile, string> = query({
  name: "inferredSurfaces",
  describe: ([, file]) => `listing the inferred declarations of ${file}`,
  cacheOnDisk: false,
  provide: (cx, [project, file]) => {
    const source = cx.get(outline, file);
    const edges = new Edges(cx, project);
    edges.expose(coreSurface);
    for (const name of withReferrers(source, softNames(source), () => true)) {
      edges.expose(declarationSurface, "type", file, name);
    }
    return edges.hash();
  },
});

export const allInferredTypes: Query<Project, undefined> = query({
  name: "allInferredTypes",
  describe: () => "emitting all inferred types",
  provide: (cx, project) => {
    const sources = cx
      .get(program, project)
      .files.filter((file) => !isLibrary(file) && !isDeclarationFile(file));
    cx.getAll(
      inferredTypes,
      sources.map((file) => [project, file] as const),
    );
    return undefined;
  },
});

/** The value of a surface that has soft bodies. `fixed` stands for all the rest of it. */
export function keepReachIfTypeIsSame(
  cx: Context,
  key: ProjectFile,
  name: string,
  fixed: string,
  soft: string,
): string | Promise<string> {
  const value = `${fixed} ${soft}`;
  const previous = cx.previous(declarationSurface);
  // The edges that an earlier edit dropped must stay, and so this is not the default.
  if (previous === value) cx.keepReach();
  if (previous === value || !previous?.startsWith(fixed)) return value;
  const before = cx.peek(inferredTypes, key)?.get(name);
  if (before === undefined) return value;
  return emittedTypes(cx, key, cx.get(outline, key[1]), false).then((types) => {
    if (types.get(name) === before) cx.keepReach();
    return value;
  });
}

const emittedOutlines = new WeakMap<Checked, Promise<Outline>>();

async function emittedTypes(
  cx: Context,
  key: ProjectFile,
  source: Outline,
  inBackground: boolean,
): Promise<Types> {
  const [project, file] = key;
  const linked = cx.get(links, key);
  const unit = { file, size: cx.get(sizeEstimate, file) };
  const { stripInternal, declaration, composite } = cx.get(options, project);
  // The option is turned off unless the project emits declarations.
  if (stripInternal && (declaration || composite) && textReader(cx, file)().includes("@internal"))
    return new Map();

  const loaded = await cx.service(Checker).program(project);
  const result = await loaded.runSoon("declarations", unit, { signal: cx.signal, inBackground });
  const text = result.outputs.find((output) => !output.file.endsWith(".map"))?.text;
  // What cannot be emitted comes back as plausible, wrong text.
  if (text === undefined || result.diagnostics.length > 0) return new Map();
  if (!emittedOutlines.has(result))
    emittedOutlines.set(
      result,
      cx.service(Parser).outline(file, () => text, true),
    );
  const emitted = await emittedOutlines.get(result)!;

  const types = new Map<string, string>();
  if (emitted.imports.opaque) return types;
  for (const name of softNames(source)) {
    const type = typeOf(name, source, emitted, linked);
    if (type !== undefined) types.set(name, type);
  }
  return types;
}

function typeOf(
  name: string,
  source: Outline,
  emitted: Outline,
  linked: Links,
): string | undefined {
  // `export default 1 + 1` is emitted as a variable and its export, and so is found through it.
  const printedAs = (local: string): Declaration[] | undefined => {
    const printed = emitted.declarations.get(local);
    const helpers =
      printed?.references.locals.filter((other) => !source.declarations.has(other)) ?? [];
    return helpers.length > 0 ? undefined : printed && [printed];
  };
  const describe = (printed: Declaration): unknown => [
    printed.hash,
    printed.references,
    printed.references.imports.map(([, specifier]) => linked.modules.get(specifier)),
  ];

  if (emitted.declarations.has(name)) {
    const loose = emitted.loose.get(name) ?? [];
    const isLoose = source.declarations
      .get(name)!
      .inferred!.at.some((at) => loose.includes(at) || (at === "" && loose.length > 0));
    const printed = printedAs(name);
    return isLoose || !printed || source.hiding.includes(name)
      ? undefined
      : fingerprintOf(printed.map(describe));
  }

  // It is not exported, so it can be seen only in the types of the declarations that name it.
  const referrers = withReferrers(source, [name], (other) => !emitted.declarations.has(other));
  const shown = referrers.filter((other) => emitted.declarations.has(other));
  const isExported = [...source.exports.values()].some(
    ({ local }) => referrers.includes(local!) && !shown.includes(local!),
  );
  const hidesAny = referrers.some(
    (other) => source.hiding.includes(other) || emitted.loose.has(other),
  );
  if (isExported || hidesAny || !source.imports.isModule || !shown.every(printedAs))
    return undefined;
  return fingerprintOf(shown.map((other) => [other, printedAs(other)!.map(describe)]));
}

function softNames({ declarations }: Outline): string[] {
  return [...declarations].flatMap(([name, { inferred }]) => (inferred ? [name] : []));
}

const referrerLists = new WeakMap<Outline, Map<string, string[]>>();

/** These names, those that refer to them, and so on through the names that `passesOn` accepts. */
function withReferrers(
  source: Outline,
  names: readonly string[],
  passesOn: (name: string) => boolean,
): string[] {
  let referrers = referrerLists.get(source);
  if (referrers === undefined) {
    referrerLists.set(source, (referrers = new Map()));
    for (const [name, { references, inferred, members = [] }] of source.declarations) {
      const parts = [
        references,
        inferred?.references,
        ...members.map((member) => member.references),
      ];
      for (const local of new Set(parts.flatMap((part) => part?.locals ?? []))) {
        if (!referrers.has(local)) referrers.set(local, []);
        referrers.get(local)!.push(name);
      }
    }
  }
  const found = new Set(names);
  for (const name of found)
    if (passesOn(name)) for (const referrer of referrers.get(name) ?? []) found.add(referrer);
  return [...found];
}
