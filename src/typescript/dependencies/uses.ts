/** All that the checker can see from one file. Whatever asks it about that file relies on this. */
import type { Context } from "../../query/define.js";
import { ALL_MEMBERS, type Outline } from "../outline/model.js";
import { options } from "../project/config.js";
import type { Project } from "../project/keys.js";
import { emitContext, program } from "../project/program.js";
import { referenceTargets } from "../project/resolutions.js";
import { indexBringers, outline } from "../project/sources.js";
import { Edges, type Site, type View } from "./edges.js";
import { INTRINSICS } from "./intrinsics.js";
import type { Linker } from "./linker.js";
import { spelledMembers } from "./members.js";
import { addedExports, merges } from "./merges.js";
import { starConflicts } from "./stars.js";

const ES2015 = 2;

/** What every file sees. */
export function coreEdges(cx: Context, project: Project): Edges {
  const edges = new Edges();
  for (const name of INTRINSICS) edges.expose("global", "type", name);
  for (const file of cx.get(merges, project).mayMergeAnywhere)
    edges.expose("module", "whole", file);
  return edges;
}

export function linkUses(linker: Linker): void {
  const { cx, project, file, links } = linker;
  const source = cx.get(outline, file);
  linker.expose("core").note(links.format.detail, links.position);
  for (const member of cx.get(spelledMembers, [project, file])) linker.expose("member", ...member);
  for (const [request, { syntax }] of links.modules)
    linker.module(request, syntax === "helpers" ? "type" : "kind");
  if (source.imports.referenced.length > 0) linker.note(cx.get(referenceTargets, [project, file]));
  // An import of a .ts file is then judged by whether that is emitted, and where to.
  if (cx.get(options, project).rewriteRelativeImportExtensions)
    linker.note(cx.get(program, project).external, cx.get(emitContext, project));
  if (source.imports.isOpaque) return void linker.expose("module", "whole", file);

  linker.foreignReferences(source.uses);
  linkHeirs(linker, source);
  linkMerged(linker, source);
  if (source.stars.length > 1) linkStarConflicts(linker, source);
}

/**
 * What a file's JavaScript depends on. Mostly that is which of its imports are values, since the
 * others are elided. Inlined constants and decorator metadata can come from any type.
 */
export function linkRuntimeUses(linker: Linker): void {
  const { cx, project, file, links } = linker;
  const source = cx.get(outline, file);
  const { inlinedNames, mayMergeAnywhere } = cx.get(merges, project);
  const mayInline =
    mayMergeAnywhere.length > 0 ||
    (source.traits.takesUnspelledMember && inlinedNames?.size !== 0) ||
    source.spelled.some((name) => inlinedNames?.has(name) ?? true);
  // Below ES2015, the default before 6.0, an async function's return type is its constructor.
  const mayBeEs5 = !(Number(cx.get(options, project).target) >= ES2015);
  if (mayInline || mayBeEs5 || source.traits.emitsFromTypes || !source.imports.isModule)
    linker.expose("uses", file);
  for (const request of links.modules.keys()) linker.module(request, "kind");
  for (const use of source.uses.imports)
    linker.import({ ...use, path: use.path.slice(0, 1) }, "kind");
  // A value that is added to a namespace is written with that namespace's name, and hides any other.
  linkAugmentations(linker, "names");
  for (const name of links.globalTwins) linker.expose("global", "kind", name);
  linker.note(links.format.detail);
}

/** Every module that a file has a name for, as a whole: a message may suggest any of its exports. */
export function linkNamespaces(linker: Linker): void {
  const { bindings, contributions, uses } = linker.cx.get(outline, linker.file);
  linker.expose("allGlobals", "kind");
  for (const [name] of uses.globalMembers ?? []) linker.global(name);
  for (const binding of bindings.values()) linker.import(binding, "names");
  for (const { request } of contributions.blocks) linker.module(request, "names");
}

/** See `outline/inheritance.ts`. */
function linkHeirs(linker: Linker, { heirs, contributions }: Outline): void {
  if (heirs === "unknown") return void linker.membersLike(ALL_MEMBERS);
  for (const name of heirs) linker.expose("declaration", "inherited", linker.file, name);
  const isHeir = new Set(heirs);
  for (const { name, declaration } of contributions.globals)
    if (isHeir.has(declaration)) linker.global(name, "inherited");
}

/** A declaration that merges with others is checked against them, and may be where errors show. */
function linkMerged(linker: Linker, { contributions, declarations, traits }: Outline): void {
  const { file } = linker;
  const merged = [
    ...contributions.globals.map(({ declaration }) => declaration),
    ...contributions.blocks.flatMap(({ frame, names }) => [frame, ...names.values()]),
  ];
  linkAugmentations(linker, "type");
  for (const name of merged) linker.expose("declaration", "type", file, name);
  // One piece may have an index signature, and another the bases whose members must fit it.
  if (traits.hasIndexSignature) {
    for (const name of merged) linker.expose("declaration", "inherited", file, name);
    for (const { name } of contributions.globals) linker.global(name, "inherited");
  }
  const mayBringIndex = ([other, name]: Site): boolean => {
    const bringers = linker.cx.get(indexBringers, other);
    return bringers === "unknown" || bringers.includes(name);
  };
  for (const [name, sites] of linker.links.augmented?.byDeclaration ?? [])
    if (
      traits.hasIndexSignature ||
      declarations.get(name)?.hasComputedKeys ||
      sites.some(mayBringIndex)
    )
      linker.expose("declaration", "inherited", file, name);
}

function linkAugmentations(linker: Linker, view: View): void {
  const { byDeclaration, byName, ofWhole } = linker.links.augmented ?? {};
  for (const sites of [...(byDeclaration?.values() ?? []), ...(byName?.values() ?? []), ofWhole])
    linker.sites(sites, view);
}

/** Two stars that bring in one name are an error, unless they agree. */
function linkStarConflicts(linker: Linker, { stars }: Outline): void {
  const { cx, project, file, links } = linker;
  const { names, open } = cx.get(starConflicts, [project, file]);
  const added = Array.from(cx.get(addedExports, project).keys(), (name) => [name, stars] as const);
  for (const [name, providers] of [...names, ...added])
    for (const { request } of providers) linker.import({ request, path: [name] }, "kind");
  if (open || stars.some(({ request }) => links.modules.get(request)!.ambient.length > 0))
    for (const { request } of stars) linker.module(request);
}
