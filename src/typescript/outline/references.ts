/** Sorts the names in a stretch of syntax into those of its file, of other modules, and of the global scope. */
import { COMMENTS, type DeclarationKey, EXPORT_ASSIGNMENT } from "./declaration-key.js";
import { Meaning, type Mentions } from "./mentions.js";
import type { ImportUse, References } from "./model.js";
import { Scan } from "./scan.js";
import type { Statements } from "./statements.js";
import type { Node } from "./tree.js";

export function mentionsIn(
  nodes: readonly Node[],
  file: Statements,
  skipped?: ReadonlySet<Node>,
): Mentions {
  const scan = new Scan(file, skipped?.size ? { skipped } : {});
  nodes.forEach(scan.visit);
  return scan.found;
}

interface Context {
  /** More declarations of the file that it depends on. */
  readonly locals?: readonly DeclarationKey[];
  /** It stands in a `declare` block, whose names come before the file's. */
  readonly isInBlock?: boolean;
}

export function referencesOf(
  found: Mentions,
  file: Statements,
  { locals = [], isInBlock = false }: Context = {},
): References {
  const own = new Set(locals);
  const globals = new Set(found.qualifiedGlobals);
  const globalMembers: [string, string[]][] = [];
  const { javascript } = file;
  if (javascript?.docs.declaring) own.add(COMMENTS);
  if (javascript?.isCommonJs && (found.free.has("exports") || found.free.has("module")))
    own.add(EXPORT_ASSIGNMENT);
  for (const [name, meaning] of found.free) {
    const group = file.groups.get(name);
    const isOfTypes = meaning === Meaning.Namespace && !found.qualifiedGlobals.has(name);
    if (group !== undefined && (file.isModule || !isOfTypes)) own.add(name);
    // A local hides a global only in the meanings that it has, and a script's locals are global.
    // Whether an import hides one is not known here: see `Links.globalTwins`.
    const isHidden =
      file.bindings.has(name) || (group !== undefined && (meaning & ~group.meaning) === 0);
    if (isHidden && file.isModule && !isInBlock) continue;
    globals.add(name);
    if (isOfTypes) globalMembers.push([name, [...found.typeMembers.get(name)!].toSorted()]);
  }
  return {
    locals: [...own].toSorted(),
    globals: [...globals].toSorted(),
    ...(globalMembers.length > 0 && { globalMembers }),
    imports: withoutImplied(sortedValues(found.imports)).map((use) =>
      withOwnerIfGuarded(use, file),
    ),
    ...(found.free.get("globalThis") === Meaning.Any && { hasAllGlobals: true }),
    ...(found.mayListGlobals && { mayListGlobals: true }),
    ...(found.hasJsx && { hasJsx: true }),
    ...(found.builtNames.size > 0 && { builtNames: sortedValues(found.builtNames) }),
    ...(found.keys.length > 0 && {
      keys: referencesOf(mentionsIn(found.keys, file), file, { isInBlock }),
    }),
  };
}

/** The type of an export tells its kind too, and most names that are imported are also used. */
function withoutImplied(uses: ImportUse[]): ImportUse[] {
  if (!uses.some(({ view }) => view === "kind")) return uses;
  const typed = new Map<string, ImportUse>();
  for (const use of uses)
    if (use.path.length === 1 && (use.view === undefined || use.view === "called"))
      typed.set(use.path[0]!, use);
  return uses.filter(
    ({ view, local, request, path }) =>
      view !== "kind" || local !== undefined || typed.get(path[0]!)?.request !== request,
  );
}

function withOwnerIfGuarded(use: ImportUse, { guardedCallees }: Statements): ImportUse {
  if (use.view !== "callee" || !guardedCallees.has(use.path.at(-1)!)) return use;
  const { view: _, path, ...rest } = use;
  return { ...rest, path: path.slice(0, -1) };
}

function sortedValues<T>(map: ReadonlyMap<string, T>): T[] {
  if (map.size < 2) return [...map.values()];
  return [...map.keys()].toSorted().map((key) => map.get(key)!);
}
