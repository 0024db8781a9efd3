/**
 * What others can see of each declaration, export, module and global. A surface's value is a hash
 * of its own tokens and of where its names lead; it exposes the surfaces of those names. These
 * edges form cycles, as types do. A file relies on all that its uses expose, however deep.
 */
import type { Context, Query } from "../../query/define.js";
import { type Declaration, type ImportUse, KIND_ONLY } from "../outline/model.js";
import { type Project, query } from "../project/keys.js";
import { keepReachIfTypeIsSame } from "./inferred.js";
import { Edges, Linker, type View } from "./linker.js";
import { addedExports, isAlias, merges, WHOLE_MODULE } from "./merges.js";
import { starsFor } from "../project/resolutions.js";
import { entry, exported, imports, outline } from "../project/sources.js";

type DeclarationKey = readonly [Project, View, file: string, name: string];

export const declarationSurface: Query<DeclarationKey, string> = query({
  name: "declarationSurface",
  describe: ([, view, file, name]) =>
    `finding the ${view === "type" ? "surface" : view} of ${name} in ${file}`,
  cacheOnDisk: ([, view]) => view === "type",
  provide: (cx, [project, view, file, name]) => {
    const { declaration } = cx.get(entry, [file, name]);
    if (declaration === undefined) return "absent";
    const linker = new Linker(cx, project, file);
    linker.sites(linker.links.augmented.get(name), view);
    if (view === "kind") return kindOf(linker, name, declaration);
    if (view === "lineage") return lineageOf(linker, name, declaration);

    const { hash, rank, kinds, references, within, inferred, members = [] } = declaration;
    linker.references(references, "type", within);
    if (kinds.includes("umd") || kinds.includes("assigned"))
      linker.expose(moduleSurface, "whole", file);
    const shared = members.filter((member) => linker.links.sharedMembers.includes(member.name));
    for (const member of shared) linker.references(member.references, "type", within);
    const fixed = linker.hash(
      hash,
      rank,
      linker.links.format,
      shared.map((member) => member.hash),
    );
    if (inferred === undefined) return fixed;
    linker.references(inferred.references, "type", within);
    return keepReachIfTypeIsSame(cx, [project, file], name, fixed, linker.hash(inferred.hash));
  },
});

export const memberSurface: Query<
  readonly [Project, file: string, owner: string, code: string],
  string
> = query({
  name: "memberSurface",
  describe: ([, file, owner]) =>
    `finding the surface of a non-public member of ${owner} in ${file}`,
  cacheOnDisk: false,
  provide: (cx, [project, file, owner, code]) => {
    const { declaration } = cx.get(entry, [file, owner]);
    const member = declaration?.members?.find(({ name }) => name === Number(code));
    if (member === undefined) return "absent";
    const linker = new Linker(cx, project, file);
    linker.references(member.references, "type", declaration!.within);
    return linker.hash(member.hash, declaration!.rank);
  },
});

/** The path goes on past the export's own name for as long as it leads through namespaces. */
export const exportSurface: Query<
  readonly [Project, View, file: string, ...path: string[]],
  string
> = query({
  name: "exportSurface",
  describe: ([, , file, ...path]) => `following the export ${path.join(".")} of ${file}`,
  cacheOnDisk: false,
  provide: (cx, [project, view, file, name, ...rest]) => {
    const { opaque, hasExportAssignment, isModule } = cx.get(imports, file);
    const linker = new Linker(cx, project, file);
    const onward = (use: ImportUse): void =>
      linker.import(view === "kind" ? [...use, ...rest, KIND_ONLY] : [...use, ...rest], view);
    const found = cx.get(entry, [file, name!]).exported;
    // Without a default export of its own, a module may be given itself as one.
    if (opaque || hasExportAssignment || (found === undefined && name === "default")) {
      linker.expose(moduleSurface, "whole", file);
    }
    if (found?.local !== undefined) linker.expose(declarationSurface, view, file, found.local);
    if (found?.from !== undefined) onward(found.from);
    if (found !== undefined) return linker.hash(found.form);

    const stars = starsFor(cx, project, file, name!);
    for (const { specifier } of stars) onward(["", specifier, name!]);
    // An ambient module takes the place of the one that a specifier resolves to.
    for (const { specifier } of cx.get(exported, file).stars) {
      for (const ambient of linker.links.modules.get(specifier)?.ambient ?? [])
        linker.expose(ambientSurface, ambient);
    }
    linker.sites(cx.get(addedExports, project).get(name!));
    return linker.hash(
      isModule,
      stars.map(({ typeOnly }) => typeOnly),
    );
  },
});

/**
 * "header" is what any import of a module sees, and "whole" is the module as a value. "interop" is
 * the whole if the module is CommonJS, and else nothing.
 */
export const moduleSurface: Query<
  readonly [Project, "header" | "whole" | "interop", file: string],
  string
> = query({
  name: "moduleSurface",
  describe: ([, part, file]) =>
    part === "whole" ? `taking ${file} as a whole` : `finding what kind of module ${file} is`,
  cacheOnDisk: false,
  provide: (cx, [project, part, file]) => {
    const { opaque, isModule, hasExportAssignment } = cx.get(imports, file);
    const linker = new Linker(cx, project, file);
    const { format } = linker.links;
    if (part !== "whole") {
      const isWhole = part === "interop" ? format.startsWith("1 ") : opaque || hasExportAssignment;
      if (isWhole) linker.expose(moduleSurface, "whole", file);
      return linker.hash(isModule, format);
    }

    linker.sites(linker.links.augmented.get(WHOLE_MODULE));
    if (opaque) return wholeText(cx, linker);
    const { names, stars } = cx.get(exported, file);
    for (const name of names) linker.expose(exportSurface, "type", file, name);
    for (const { specifier } of stars) linker.import(["", specifier]);
    return linker.hash(
      isModule,
      format,
      stars.map(({ typeOnly }) => typeOnly),
    );
  },
});

export const globalSurface: Query<readonly [Project, View, name: string], string> = query({
  name: "globalSurface",
  describe: ([, , name]) => `merging the global ${name}`,
  cacheOnDisk: false,
  provide: (cx, [project, view, name]) => {
    const { globals, globalValues } = cx.get(merges, project);
    const edges = new Edges(cx, project);
    edges.sites(globals.get(name), view);
    if (name === "globalThis") for (const value of globalValues) edges.global(value, view);
    return edges.hash();
  },
});

export const ambientSurface: Query<readonly [Project, name: string], string> = query({
  name: "ambientSurface",
  describe: ([, name]) => `merging the ambient module "${name}"`,
  cacheOnDisk: false,
  provide: (cx, [project, name]) => {
    const edges = new Edges(cx, project);
    edges.sites(cx.get(merges, project).ambientModules.get(name));
    return edges.hash();
  },
});

function kindOf(linker: Linker, name: string, { kinds }: Declaration): string {
  // What is in a namespace, or behind an alias, decides whether it is a value.
  if (kinds.some((kind) => isAlias(kind) || kind.endsWith("module"))) {
    linker.expose(declarationSurface, "type", linker.file, name);
  }
  return linker.hash(kinds, linker.links.format);
}

function lineageOf(linker: Linker, name: string, declaration: Declaration): string {
  const { kinds, bases, references, inferred, within, members = [] } = declaration;
  for (const member of members)
    linker.expose(memberSurface, linker.file, name, String(member.name));
  const isPlain = kinds.every((kind) => /(class|interface)$/.test(kind));
  for (const found of isPlain ? [bases] : [references, inferred?.references]) {
    if (found) linker.references(found, "lineage", within);
  }
  return linker.hash();
}

/** An opaque file may name any global that it spells, and any part of any module that it names. */
function wholeText(cx: Context, linker: Linker): string {
  const { uses, quotable } = cx.get(outline, linker.file);
  const { globals } = cx.get(merges, linker.project);
  const named = uses.globals.filter((word) => globals.has(word) || word === "globalThis");
  linker.foreignReferences({ ...uses, globals: named });
  for (const specifier of linker.links.modules.keys()) linker.import(["", specifier]);
  return linker.hash(quotable.names, linker.links.format);
}
