/** What the syntax of one file says, without looking at any other. All of it is plain data. */

/**
 * A module specifier, and after a newline the way it is used unless that is a plain import: the
 * way decides on the resolution mode.
 */
export type SpecifierKey = string;

/** The local name (or ""), the module, and the path of exports. An empty path is the whole module. */
export type ImportUse = readonly [local: string, specifier: SpecifierKey, ...path: string[]];

export interface References {
  readonly locals: readonly string[];
  readonly globals: readonly string[];
  readonly imports: readonly ImportUse[];
  /** It has JSX, and so names a factory and a namespace without spelling them. */
  readonly jsx: boolean;
}

/** A stretch of syntax: a hash of its tokens, free of positions and comments, and what it names. */
export interface Part {
  readonly hash: string;
  readonly references: References;
}

/** A private or protected member that can matter only to code that spells its name. */
export interface Member extends Part {
  readonly name: number;
}

/** All the top-level declarations of one name. */
export interface Declaration extends Part {
  readonly kinds: readonly string[];
  /** Grows in source order, and is kept through edits for as long as that order holds. */
  rank: number;
  /** The function bodies that types are inferred from, and the members they are in ("" for none). */
  readonly inferred?: Part & { readonly at: readonly string[] };
  readonly members?: readonly Member[];
  /** What a class or an interface extends. */
  readonly bases?: References;
  /** The module whose `declare module` block it stands in. */
  readonly within?: SpecifierKey;
}

export interface Export {
  /** A local declaration. */
  readonly local?: string;
  /** An export of another module. */
  readonly from?: ImportUse;
  /** How it is written: `export type`, `export default` and so on all mean different things. */
  readonly form: string;
}

export interface Star {
  readonly specifier: SpecifierKey;
  readonly typeOnly: boolean;
}

/** What decides which other files the program holds, and what importers can tell at once. */
export interface Imports {
  readonly specifiers: readonly SpecifierKey[];
  /** Triple-slash directives, pragmas, and for an opaque file a hash of its text. */
  readonly directives: readonly string[];
  readonly isModule: boolean;
  readonly hasExportAssignment: boolean;
  /**
   * An opaque file is not understood, and stands for its whole text. A "wild" one may also merge
   * into any declaration of the program.
   */
  readonly opaque: false | "module" | "wild";
}

/** What a file merges into the rest of the program. Each pair is a name and its declaration. */
export interface Contributions {
  readonly globals: readonly (readonly [name: string, declaration: string, isValue: boolean])[];
  readonly modules: readonly (readonly [SpecifierKey, names: readonly string[]])[];
  readonly isModule: boolean;
  readonly wild: boolean;
  readonly constEnumMembers: readonly number[];
  /** Exported functions with a `this` parameter. In `ns.f()` they are handed the whole module. */
  readonly receivers: readonly string[];
}

/** What the text of an error, or of an emitted declaration, may quote from this file. */
export interface Quotable {
  /** Quotes, parentheses and digits as they are written in types. */
  readonly spelling: string;
  /** The bodies that types are inferred from. */
  readonly bodies: string;
  /** The non-public members of its classes. */
  readonly members: string;
  /** The names and kinds of all that it declares and exports. */
  readonly names: string;
}

export interface Outline {
  readonly imports: Imports;
  readonly bindings: ReadonlyMap<string, ImportUse>;
  readonly declarations: ReadonlyMap<string, Declaration>;
  readonly exports: ReadonlyMap<string, Export>;
  readonly stars: readonly Star[];
  readonly contributions: Contributions;
  readonly quotable: Quotable;
  /** All that the file names, bodies included. */
  readonly uses: References;
  /** What is extended by types whose inherited members must fit an index signature. */
  readonly indexedBases: References;
  /** The property names that it spells anywhere, and those that its surfaces spell (`nameCode`). */
  readonly spelled: readonly number[];
  readonly spelledInSurfaces: readonly number[];
  /** A short hash for each declaration and each member, by name code: to guess what an edit hit. */
  readonly sketch: readonly number[];
  /** Declarations that a .d.ts does not show in full. */
  readonly hiding: readonly string[];
  /** Declarations and members whose type has `any`, or literals that may or may not widen. */
  readonly loose: ReadonlyMap<string, readonly string[]>;
  readonly traits: Traits;
  /** The ranks from before the file became opaque. */
  ranks?: ReadonlyMap<string, number>;
}

export interface Traits {
  /** Its .d.ts has types that the checker must write. */
  readonly infers: boolean;
  /** It has code from which another file's protected members can be reached. */
  readonly inherits: boolean;
  /** Its JavaScript depends on types or constants: enums, decorators, import aliases. */
  readonly emitsFromTypes: boolean;
  /** It has a `using` declaration. */
  readonly disposes: boolean;
}

export const NO_REFERENCES: References = { locals: [], globals: [], imports: [], jsx: false };

/** The names of declarations that are not in the file's own scope begin with these marks. */
export const globalDeclaration = (name: string): string => `^${name}`;
export const moduleDeclaration = (module: SpecifierKey, name: string): string =>
  `@${specifierOf(module)} ${name}`;
/** Stands for the imports and re-exports of a `declare module` block. */
export const BLOCK_IMPORTS = "*";
/** Ends the path of a name that is only imported or passed on: it must exist, and its kind matters. */
export const KIND_ONLY = "";
export const EXPORT_ASSIGNMENT = "export=";

export function specifierOf(key: SpecifierKey): string {
  const cut = key.indexOf("\n");
  return cut < 0 ? key : key.slice(0, cut);
}

/** A 30-bit FNV-1a hash. Two names with one code only make for more dependencies. */
export function nameCode(name: string): number {
  let code = 0x811c9dc5;
  for (let i = 0; i < name.length; i++) code = Math.imul(code ^ name.charCodeAt(i), 0x01000193);
  return code >>> 2;
}
