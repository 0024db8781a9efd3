/**
 * The queries for what others can see of each declaration, export, module and global. A surface's
 * value is a hash of its own tokens and of where its names lead; it exposes the surfaces of those
 * names. These edges form cycles, as types do. A file relies on all that its uses expose, however deep.
 */
import type { Context, Query, QueryOptions } from "../../query/define.js";
import { isDefaultLibrary } from "../compiler/portable.js";
import { nameCode } from "../outline/model.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { describeType } from "./assumed-types.js";
import { linkDeclaration, linkMember } from "./declaration-surfaces.js";
import { Edges, type SurfaceKeys } from "./edges.js";
import { globalMemberEdges } from "./global-members.js";
import { linkInference, linkName } from "./inferred-surfaces.js";
import { Linker } from "./linker.js";
import { separateMembers } from "./members.js";
import { merges } from "./merges.js";
import { linkExport, linkModule } from "./module-surfaces.js";
import { coreEdges, linkNamespaces, linkRuntimeUses, linkUses } from "./uses.js";
import { windowMembers } from "./window.js";

type Key<K extends keyof SurfaceKeys> = readonly [Project, ...SurfaceKeys[K]];
type SurfaceQuery<K extends keyof SurfaceKeys> = Query<Key<K>, string>;

export const declarationSurface: SurfaceQuery<"declaration"> = surface({
  name: "declarationSurface",
  describe: ([, view, file, name]) =>
    `finding the ${{ type: "surface", code: "condition", called: "signature", kind: "kind", inherited: "inherited members", key: "constant value", names: "names" }[view]} of ${name} in ${file}`,
  cacheOnDisk: ([, view]) => view === "type" || view === "called",
  provide: (cx, [project, view, file, name]) =>
    inFile(cx, project, file, (linker) => linkDeclaration(linker, view, name)),
});

export const memberSurface: SurfaceQuery<"member"> = surface({
  name: "memberSurface",
  describe: ([, file, owner, name]) =>
    `finding the surface of the member ${name} of ${owner} in ${file}`,
  provide: (cx, [project, file, owner, name]) =>
    inFile(cx, project, file, (linker) => linkMember(linker, owner, name)),
});

export const matchingMembers: SurfaceQuery<"members"> = surface({
  name: "matchingMembers",
  describe: ([, prefix, suffix]) =>
    `finding the non-public members that are named like ${prefix}*${suffix}`,
  provide: (cx, [project, prefix, suffix, how]) => {
    const edges = new Edges();
    const { byCode, common, areNamesObserved } = cx.get(separateMembers, project);
    if (how !== "made" || !areNamesObserved)
      byCode.forEach((sites, code) => {
        if (how === "common" && !common.has(code)) return;
        for (const site of sites)
          if (site[2].startsWith(prefix) && site[2].endsWith(suffix))
            edges.expose("member", ...site);
      });
    return exposeAll(cx, project, edges);
  },
});

export const namedMembers: Query<readonly [Project, name: string], string> = surface({
  name: "namedMembers",
  describe: ([, name]) => `finding the non-public members that are named ${name}`,
  provide: (cx, [project, name]) => {
    const edges = new Edges();
    for (const site of cx.get(separateMembers, project).byCode.get(nameCode(name)) ?? [])
      edges.expose("member", ...site);
    return exposeAll(cx, project, edges);
  },
});

export const exportSurface: SurfaceQuery<"export"> = surface({
  name: "exportSurface",
  describe: ([, , file, ...path]) => `following the export ${path.join(".")} of ${file}`,
  provide: (cx, [project, view, file, ...path]) =>
    inFile(cx, project, file, (linker) => linkExport(linker, view, path)),
});

export const inference: SurfaceQuery<"inference"> = surface({
  name: "inference",
  describe: (key) => `finding what the type of ${describeType(key)} is inferred from`,
  provide: (cx, [project, file, name, member]) =>
    inFile(cx, project, file, (linker) => linkInference(linker, name, member)),
});

export const nameSurface: SurfaceQuery<"name"> = surface({
  name: "nameSurface",
  describe: ([, file, ...path]) => `finding what ${path.join(".")} means in ${file}`,
  provide: (cx, [project, file, ...path]) =>
    inFile(cx, project, file, (linker) => linkName(linker, path)),
});

export const moduleSurface: SurfaceQuery<"module"> = surface({
  name: "moduleSurface",
  describe: ([, part, file]) =>
    part === "header" || part === "interop" || part === "namespace"
      ? `finding what kind of module ${file} is`
      : part === "twins"
        ? `finding the globals that ${file} may hide`
        : `taking ${file} as a whole`,
  provide: (cx, [project, part, file]) =>
    inFile(cx, project, file, (linker) => linkModule(linker, part)),
});

export const globalSurface: SurfaceQuery<"global"> = surface({
  name: "globalSurface",
  describe: ([, , name]) => `merging the global ${name}`,
  provide: (cx, [project, view, name]) => {
    const { globals, globalValues: values } = cx.get(merges, project);
    const edges = new Edges().sites(globals.get(name), view);
    if (name === "globalThis") for (const value of values) edges.expose("global", view, value);
    return exposeAll(cx, project, edges);
  },
});

export const globalMemberSurface: SurfaceQuery<"globalMember"> = surface({
  name: "globalMemberSurface",
  describe: ([, , namespace, name]) => `merging the global ${namespace}.${name}`,
  provide: (cx, [project, ...key]) => exposeAll(cx, project, globalMemberEdges(cx, project, key)),
});

/** `typeof globalThis` as the default libraries lead to it: see `outline/global-object.ts`. */
export const globalObject: Query<Key<"globalObject">, readonly string[]> = query({
  name: "globalObject",
  describe: () => "taking the global variables as properties of the window",
  provide: (cx, [project]) => {
    const { globals, globalValues: names } = cx.get(merges, project);
    for (const name of names) cx.expose(globalSurface, [project, "type", name]);
    const members = windowMembers(cx, globals);
    const before = cx.previous(globalObject);
    const known = new Set(before);
    const kept = names.filter((name) => known.has(name) || (members?.has(nameCode(name)) ?? true));
    if (String(kept) === String(before)) cx.keepReach();
    return names;
  },
});

export const globalValues: SurfaceQuery<"globalValues"> = surface({
  name: "globalValues",
  describe: () => "listing the global variables",
  provide: (cx, [project]) => new Edges().note(cx.get(merges, project).globalValues).hash(),
});

export const ambientSurface: SurfaceQuery<"ambient"> = surface({
  name: "ambientSurface",
  describe: ([, name]) => `merging the ambient module "${name}"`,
  provide: (cx, [project, name]) =>
    exposeAll(cx, project, new Edges().sites(cx.get(merges, project).ambientModules.get(name))),
});

export const coreSurface: SurfaceQuery<"core"> = surface({
  name: "coreSurface",
  describe: () => "gathering what every file sees",
  provide: (cx, [project]) => exposeAll(cx, project, coreEdges(cx, project)),
});

export const allGlobals: SurfaceQuery<"allGlobals"> = surface({
  name: "allGlobals",
  describe: () => "taking all globals that the project declares",
  provide: (cx, [project, view]) => {
    const sites = [...cx.get(merges, project).globals.values()].flat();
    return exposeAll(
      cx,
      project,
      new Edges().sites(
        sites.filter(([file]) => !isDefaultLibrary(file)),
        view,
      ),
    );
  },
});

export const uses: Query<ProjectFile, string> = surface({
  name: "uses",
  describe: ([, file]) => `finding what ${file} uses`,
  provide: (cx, [project, file]) => inFile(cx, project, file, linkUses),
});

export const runtimeUses: Query<ProjectFile, string> = surface({
  name: "runtimeUses",
  describe: ([, file]) => `finding what the JavaScript of ${file} depends on`,
  provide: (cx, [project, file]) => inFile(cx, project, file, linkRuntimeUses),
});

export const namespaceUses: Query<ProjectFile, string> = surface({
  name: "namespaceUses",
  describe: ([, file]) => `taking the imports of ${file} as a whole`,
  provide: (cx, [project, file]) => inFile(cx, project, file, linkNamespaces),
});

const QUERIES: { [K in keyof SurfaceKeys]: Query<Key<K>, unknown> } = {
  declaration: declarationSurface,
  member: memberSurface,
  members: matchingMembers,
  export: exportSurface,
  inference,
  name: nameSurface,
  module: moduleSurface,
  global: globalSurface,
  globalMember: globalMemberSurface,
  ambient: ambientSurface,
  core: coreSurface,
  globalObject,
  globalValues,
  allGlobals,
  uses,
};

/** Its value is the hash of its `Edges`. */
function surface<K>(options: QueryOptions<K, string>): Query<K, string> {
  return query({ cacheOnDisk: false, isHash: true, ...options });
}

function inFile(
  cx: Context,
  project: Project,
  file: string,
  link: (linker: Linker) => void,
): string {
  const linker = new Linker(cx, project, file);
  link(linker);
  return exposeAll(cx, project, linker);
}

/** Returns the value of the surface. */
function exposeAll(cx: Context, project: Project, edges: Edges): string {
  for (const { kind, key } of edges.surfaces)
    cx.expose(QUERIES[kind] as Query<readonly string[], unknown>, [project, ...key]);
  return edges.hash();
}
