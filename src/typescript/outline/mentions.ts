/** What a walk has found a stretch of syntax to name, and the scopes that it is in meanwhile. */
import { GLOBAL_OBJECTS } from "./global-object.js";
import type { JavaScript } from "./jsdoc.js";
import { type ImportUse, nameCode, type NamePattern, spellingCode } from "./model.js";
import { type ModuleRequest, type RequestKey, requestKey } from "./module-request.js";
import { type Node, rootNameOf } from "./tree.js";

/** TypeScript looks a name up in one of three tables. */
export const Meaning = { None: 0, Value: 1, Type: 2, Namespace: 4, Any: 7 } as const;

/** What a walk must know of the file around the syntax. */
export interface FileScope {
  readonly file: string;
  readonly text: string;
  readonly isModule: boolean;
  readonly bindings: ReadonlyMap<string, ImportUse>;
  readonly javascript: JavaScript | undefined;
}

/** Enough for a namespace within a namespace within a module. The last part is taken whole. */
const MAX_PATH = 3;
/** No member that is set apart has a longer name. */
export const MAX_NAME_LENGTH = 200;

export class Mentions {
  /** The names that no inner scope surely binds, with the meanings that they are used in. */
  readonly free = new Map<string, number>();
  /** The globals that no local can hide, such as those reached as `globalThis.x`. */
  readonly qualifiedGlobals = new Set<string>();
  /** The free names of which types are taken, as in `A.B`, with the names of those. */
  readonly typeMembers = new Map<string, Set<string>>();
  readonly imports = new Map<string, ImportUse>();
  readonly requests = new Map<RequestKey, ModuleRequest>();
  /** Property names, by `nameCode`. */
  readonly spelled = new Set<number>();
  /** See `Outline.declaredInSurfaces`. */
  readonly declared = new Set<number>();
  readonly builtNames = new Map<string, NamePattern>();
  /** The free values that are read where the file's top-level statements may have narrowed them. */
  readonly narrowable = new Set<string>();
  /** The free names, such as `a` or `a.b`, that stand between brackets. */
  readonly keys: Node[] = [];
  hasJsx = false;
  /** See `global-object.ts`. */
  mayListGlobals = false;
  /** See `mayMakeIndexSignature`. */
  hasComputedKeys = false;
  /** Those statements bear on it, through `narrowable` or otherwise. */
  readsFlow = false;
  /** They do so otherwise. */
  readsAllFlow = false;

  private readonly boundValues = new Map<string, number>();
  private readonly boundTypes = new Map<string, number>();
  private ownFlowDepth = 0;

  constructor(private readonly scope: FileScope) {}

  /** @param path The members that are taken of the name, one of the other. */
  refer(
    name: string,
    meaning: number,
    path: readonly string[] = [],
    view?: ImportUse["view"],
  ): void {
    if (meaning === Meaning.Value && this.boundValues.get(name)) return;
    if (meaning === Meaning.Type && this.boundTypes.get(name)) return;
    if (name === "globalThis" && path[0] === name && !this.isBoundValue(name))
      return this.refer(name, meaning, path.slice(1), view);
    if (meaning & Meaning.Value && this.ownFlowDepth === 0) {
      this.narrowable.add(name);
      this.readsFlow = true;
    }
    if (meaning & Meaning.Value && GLOBAL_OBJECTS.has(name)) {
      if (path.length > 0) this.qualifiedGlobals.add(path[0]!);
      else this.mayListGlobals = true;
    }
    const binding = this.scope.bindings.get(name);
    if (binding !== undefined) this.useImport(binding, path, view);
    const isQualified = name === "globalThis" && path.length > (view === "callee" ? 1 : 0);
    if (isQualified) return void this.qualifiedGlobals.add(path[0]!);
    this.free.set(name, (this.free.get(name) ?? 0) | meaning);
    if (meaning === Meaning.Namespace)
      this.typeMembers.set(name, (this.typeMembers.get(name) ?? new Set<string>()).add(path[0]!));
  }

  /** For what feels the control flow around it without naming a value. */
  readFlow(): void {
    if (this.ownFlowDepth === 0) this.readsFlow = this.readsAllFlow = true;
  }

  useModule(request: ModuleRequest, path: readonly string[] = [], view?: ImportUse["view"]): void {
    this.useImport({ request: this.request(request), path: [] }, path, view);
  }

  /** For an export of a module that is taken as `import * as` would take it. */
  useNamespace(request: ModuleRequest, name: string, view?: ImportUse["view"]): void {
    this.useImport({ request: this.request(request), path: [], isNamespace: true }, [name], view);
  }

  request(request: ModuleRequest): RequestKey {
    const key = requestKey(request);
    this.requests.set(key, request);
    return key;
  }

  spell(name: string): void {
    if (name.length >= MAX_NAME_LENGTH) return;
    this.mayListGlobals ||= GLOBAL_OBJECTS.has(name);
    this.spelled.add(spellingCode(name, this.scope.file));
    // It may also be a string that only looks like a private name.
    if (name.startsWith("#")) this.spelled.add(nameCode(name));
  }

  declare(name: string): void {
    this.mayListGlobals ||= GLOBAL_OBJECTS.has(name);
    this.declared.add(spellingCode(name, this.scope.file));
  }

  build(pattern: NamePattern | undefined): void {
    if (pattern) this.builtNames.set(JSON.stringify(pattern), pattern);
  }

  useAsKey(node: Node): void {
    const root = rootNameOf(node);
    if (root !== undefined && !this.isBoundValue(root)) this.keys.push(node);
  }

  isImported(name: string): boolean {
    return this.scope.bindings.has(name);
  }

  isBoundValue(name: string): boolean {
    return Boolean(this.boundValues.get(name));
  }

  isBoundType(name: string): boolean {
    return Boolean(this.boundTypes.get(name));
  }

  /** Runs `walk` with these names bound. */
  scoped(values: readonly string[], types: readonly string[], walk: () => void): void {
    if (values.length + types.length === 0) return walk();
    count(this.boundValues, values, 1);
    count(this.boundTypes, types, 1);
    walk();
    count(this.boundValues, values, -1);
    count(this.boundTypes, types, -1);
  }

  /** Runs `walk` for code whose control flow starts afresh, and so sees no narrowing from outside. */
  inOwnFlow(walk: () => void): void {
    this.ownFlowDepth++;
    walk();
    this.ownFlowDepth--;
  }

  private useImport(start: ImportUse, members: readonly string[], view: ImportUse["view"]): void {
    // What is taken of a local name is made of identifiers. An export's name may be any string.
    const id =
      start.local === undefined
        ? JSON.stringify([start.request, members, view])
        : members.reduce(
            (path, name) => `${path}.${name}`,
            view ? `${view} ${start.local}` : start.local,
          );
    if (this.imports.has(id)) return;
    const path = [...start.path, ...members];
    const keepsView = view !== undefined && path.length <= MAX_PATH;
    this.imports.set(id, { ...start, path: path.slice(0, MAX_PATH), ...(keepsView && { view }) });
  }
}

/** Each once. A typed array is sorted without a call for each comparison. */
export function sortedCodes(...sets: ReadonlySet<number>[]): number[] {
  if (sets.every(({ size }) => size === 0)) return [];
  const codes: number[] = [];
  for (const set of sets) for (const code of set) codes.push(code);
  const sorted: number[] = [];
  for (const code of new Int32Array(codes).toSorted())
    if (code !== sorted.at(-1)) sorted.push(code);
  return sorted;
}

function count(scope: Map<string, number>, names: readonly string[], step: number): void {
  for (const name of names) scope.set(name, (scope.get(name) ?? 0) + step);
}
