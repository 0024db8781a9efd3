/** All that the checker can see from one file. Whatever asks it about that file relies on this. */
import type { Context, Query } from "../../query/define.js";
import { KIND_ONLY, moduleDeclaration, type Outline } from "../outline/model.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { Edges, Linker } from "./linker.js";
import { spelledMembers } from "./links.js";
import { addedExports, merges } from "./merges.js";
import { HELPERS, referencesIn, referenceTargets, starConflicts } from "../project/resolutions.js";
import { outline } from "../project/sources.js";
import { memberSurface, moduleSurface } from "./surfaces.js";

/** The globals that the checker looks up by itself, for literals, operators and statements. */
const INTRINSICS =
  `Array ReadonlyArray Object Function CallableFunction NewableFunction String Number
  Boolean BigInt RegExp Symbol SymbolConstructor IArguments ThisType TemplateStringsArray NaN undefined
  Promise PromiseLike PromiseConstructor PromiseConstructorLike Awaited Extract Omit Pick Record
  NonNullable NoInfer
  Iterable Iterator IterableIterator IteratorObject Generator IteratorResult IteratorYieldResult
  IteratorReturnResult AsyncIterable AsyncIterator AsyncIterableIterator AsyncIteratorObject
  AsyncGenerator ArrayIterator MapIterator SetIterator StringIterator ReadableStreamAsyncIterator
  Disposable AsyncDisposable ImportCallOptions ImportAttributes AbstractModuleSource
  TypedPropertyDescriptor ClassDecoratorContext ClassMethodDecoratorContext
  ClassGetterDecoratorContext ClassSetterDecoratorContext ClassAccessorDecoratorContext
  ClassAccessorDecoratorTarget ClassAccessorDecoratorResult ClassFieldDecoratorContext`.split(
    /\s+/,
  );

export const coreSurface: Query<readonly [Project], string> = query({
  name: "coreSurface",
  describe: () => "gathering what every file sees",
  cacheOnDisk: false,
  provide: (cx, [project]) => {
    const edges = new Edges(cx, project);
    for (const name of INTRINSICS) edges.global(name);
    for (const file of cx.get(merges, project).wildFiles)
      edges.expose(moduleSurface, "whole", file);
    return edges.hash();
  },
});

export const uses: Query<ProjectFile, string> = query({
  name: "uses",
  describe: ([, file]) => `finding what ${file} uses`,
  cacheOnDisk: false,
  provide: (cx, [project, file]) => {
    const linker = new Linker(cx, project, file);
    const source = cx.get(outline, file);
    linker.expose(coreSurface);
    for (const [name, owner, declaration] of cx.get(spelledMembers, [project, file])) {
      if (owner !== file) linker.expose(memberSurface, owner, declaration, String(name));
    }
    for (const specifier of linker.links.modules.keys()) {
      linker.import(specifier === HELPERS ? ["", specifier] : ["", specifier, KIND_ONLY]);
    }
    if (source.imports.opaque) {
      linker.expose(moduleSurface, "whole", file);
    } else {
      linker.foreignReferences(source.uses);
      linker.references(source.indexedBases, "lineage");
      mergesOf(linker, source);
      if (source.stars.length > 1) starsOf(cx, linker, source);
    }
    const hasReferences = referencesIn(source.imports).length > 0;
    return linker.hash(
      linker.links.format,
      hasReferences && cx.get(referenceTargets, [project, file]),
    );
  },
});

/**
 * What a file's JavaScript depends on. Mostly that is which of its imports are values, since the
 * others are elided. Inlined constants and decorator metadata can come from any type.
 */
export const runtimeUses: Query<ProjectFile, string> = query({
  name: "runtimeUses",
  describe: ([, file]) => `finding what the JavaScript of ${file} depends on`,
  cacheOnDisk: false,
  provide: (cx, [project, file]) => {
    const linker = new Linker(cx, project, file);
    const source = cx.get(outline, file);
    const { constEnumMembers, wildFiles } = cx.get(merges, project);
    const mayInline =
      wildFiles.length > 0 || source.spelled.some((name) => constEnumMembers.has(name));
    if (mayInline || source.traits.emitsFromTypes || !source.imports.isModule)
      linker.expose(uses, file);
    for (const specifier of linker.links.modules.keys()) linker.import(["", specifier, KIND_ONLY]);
    for (const [local, specifier, name] of source.uses.imports) {
      if (name) linker.import([local, specifier, name, KIND_ONLY]);
    }
    for (const sites of linker.links.augmented.values()) linker.sites(sites, "kind");
    return linker.hash(linker.links.format, linker.links.globalTwins);
  },
});

/** A declaration that merges with others is checked against them, and may be where errors show. */
function mergesOf(linker: Linker, { contributions }: Outline): void {
  for (const sites of linker.links.augmented.values()) linker.sites(sites);
  for (const [name, declaration] of contributions.globals) {
    linker.global(name);
    linker.sites([[linker.file, declaration]]);
  }
  for (const [module, names] of contributions.modules) {
    for (const name of names) {
      linker.import(["", module, name]);
      linker.sites([[linker.file, moduleDeclaration(module, name)]]);
    }
  }
}

function starsOf(cx: Context, linker: Linker, { stars }: Outline): void {
  const { names, open } = cx.get(starConflicts, [linker.project, linker.file]);
  for (const [name, providers] of names) {
    for (const { specifier } of providers) linker.import(["", specifier, name, KIND_ONLY]);
  }
  const unlisted =
    open || stars.some(({ specifier }) => linker.links.modules.get(specifier)?.ambient.length);
  if (unlisted) for (const { specifier } of stars) linker.import(["", specifier]);
  for (const name of cx.get(addedExports, linker.project).keys()) {
    for (const { specifier } of stars) linker.import(["", specifier, name, KIND_ONLY]);
  }
}
