/** What the syntax of one file says, without looking at any other. All of it is plain data. */
import type { DeclarationKey } from "./declaration-key.js";
import type { ModuleRequest, RequestKey } from "./module-request.js";

export interface Outline {
  readonly imports: Imports;
  /** By local name. */
  readonly bindings: ReadonlyMap<string, ImportUse>;
  readonly declarations: ReadonlyMap<DeclarationKey, Declaration>;
  /** A hash of the hidden bodies that could close a circle: see `circles.ts`. */
  readonly voidBodies: string;
  readonly exports: ReadonlyMap<string, Export>;
  readonly stars: readonly Star[];
  /** It may have an `export *` beside those: it is opaque, or has one in a `declare module`. */
  readonly hasOtherStars: boolean;
  readonly contributions: Contributions;
  readonly quotable: Quotable;
  /** All that the file names, bodies included. */
  readonly uses: References;
  /** The declarations whose inherited members may have to fit an index signature. */
  readonly heirs: readonly DeclarationKey[] | "unknown";
  /** The property names that it spells anywhere, and those that its surfaces spell (`nameCode`). */
  readonly spelled: readonly number[];
  readonly spelledInSurfaces: readonly number[];
  /** Those that its surfaces have only as names of members to which nothing can be inferred. */
  readonly declaredInSurfaces: readonly number[];
  readonly shortHashes: ShortHashes;
  readonly traits: Traits;
  /** What makes it opaque, as in "it has …". */
  readonly opaqueBecause?: string;
  /** Each piece's `sourceOrder` from before the file became opaque. */
  readonly lastSourceOrder?: ReadonlyMap<string, number>;
}

/** What decides which other files the program holds, and what importers can tell at once. */
export interface Imports {
  readonly requests: readonly ModuleRequest[];
  readonly referenced: readonly ReferenceDirective[];
  /** The names that `@jsx` and `@jsxFrag` pragmas begin with. */
  readonly jsxFactories: readonly string[];
  /** A hash of all else that bears on how the file is loaded. For an opaque file, of its text. */
  readonly header: string;
  readonly isModule: boolean;
  /** An importer may get one value in place of the module, or exports that are not listed: `export =`, an export "module.exports", CommonJS, or types in comments. */
  readonly exportsOneValue: boolean;
  /** It has a `@ts-nocheck`, or is JavaScript, and so may show no errors. */
  readonly isUnchecked?: true;
  /** The file is not understood, and stands for its whole text. */
  readonly isOpaque: boolean;
}

/** A `/// <reference>`. */
export interface ReferenceDirective {
  readonly kind: "path" | "types";
  readonly target: string;
}

/** A use of another module, or of something in it. */
export interface ImportUse {
  readonly request: RequestKey;
  /** An export, an export of that, and so on. Empty for the whole module. */
  readonly path: readonly string[];
  /** The name that it was imported under. */
  readonly local?: string;
  /** That import is `* as local`. */
  readonly isNamespace?: true;
  /** The keywords of that import, such as `type` and `defer`. */
  readonly form?: string;
  /**
   * "kind": it is only imported or passed on, so it must exist, as a value or as a type.
   * "called": it is called by its own name.
   * "callee": it is called as a member, and so is handed its owner as `this`.
   */
  readonly view?: "kind" | "called" | "callee";
}

/** All that a stretch of syntax names. */
export interface References {
  readonly locals: readonly DeclarationKey[];
  readonly globals: readonly string[];
  /** Those of the globals of which it takes only types, as in `NodeJS.Timeout`, with their names. */
  readonly globalMembers?: readonly (readonly [global: string, members: readonly string[]])[];
  /** It stands in this global namespace, where any file may declare these of its names. */
  readonly siblings?: { readonly namespace: string; readonly names: readonly string[] };
  readonly imports: readonly ImportUse[];
  /** It has JSX, and so names a factory and a namespace without spelling them. */
  readonly hasJsx?: true;
  /** It makes an alias of `globalThis`, through which types can be reached too. */
  readonly hasAllGlobals?: true;
  /** It may see a global variable that it does not name: see `global-object.ts`. */
  readonly mayListGlobals?: true;
  /** The property names that it may reach without spelling them, as by putting them together from strings. */
  readonly builtNames?: readonly NamePattern[];
  /** The constants that it uses as `o[key]`, which the checker narrows by what their initializers say. */
  readonly keys?: References;
}

/** The names that something comes from. "unknown" if it may come from anything. */
export type Lead = References | "unknown";

export interface NamePattern {
  readonly prefix: string;
  readonly suffix: string;
  /** It takes the members as they are, with no literal type and no inference that a checker could tell of. */
  readonly isUnobserved?: true;
}

/** A stretch of syntax: a hash of its tokens, free of positions and comments, and what it names. */
export interface Part {
  readonly hash: string;
  readonly references: References;
  /** For each of its pieces, a number that grows down the file: see `source-order.ts`. */
  readonly sourceOrder: number[];
  /** Some of the outline's `voidBodies` are its own, and belong to none of `inferred`. */
  readonly hasVoidBodies?: true;
  /** See `Tokens.hasConditions`. */
  readonly hasConditions?: true;
  /** The code of these is no part of `hash` and `references`. */
  readonly inferred?: readonly InferredPart[];
  /** Absent if its type surely has more than one value: see `units.ts`. */
  readonly mayBeUnit?: Lead;
}

/** A type that the checker infers, and the code that stands for it where it has no fingerprint. */
export interface InferredPart extends Pick<Part, "hash" | "references"> {
  /** For a member of a class, its `memberKey`. */
  readonly member?: string;
  /** The property names that the code spells, by `spellingCode`. */
  readonly spelled: readonly number[];
  /**
   * It is a function that returns no value, so its body matters only where a circle would be no
   * error. `hash` is that of the body, or empty if the checker never looks into that.
   */
  readonly isVoid?: true;
  /** It is a member whose code sees nothing of its class that it does not name. */
  readonly isSelfContained?: true;
  /** It is a constant, through whose value other code of its file may narrow a type. */
  readonly mayBeCondition?: true;
  /** A comment in it may take away the error of a circle. */
  readonly mayBeSilenced?: true;
  readonly needs?: FingerprintNeeds;
}

/** Beside the type of a value or of a function's result: all of its syntax, or the types of the parameters at these indexes. */
export type FingerprintNeeds = "syntax" | readonly number[];

/** All the top-level declarations of one name. */
export interface Declaration extends Part {
  readonly kinds: readonly DeclarationKind[];
  /** Each kind with its keywords: a type may be exported while the value of that name is not. */
  readonly forms: readonly string[];
  /** It is a function and nothing else. A plain one has no type without a name in its signature. */
  readonly function?: "plain" | "other";
  /** For a namespace: whether that is a value. Absent if it takes more than its syntax to tell. */
  readonly holdsValues?: boolean;
  /** It is a namespace, and each of its members has a declaration of its own. */
  readonly hasMemberSurfaces?: true;
  /** It is a member of a namespace, and can be named from outside that. */
  readonly isExportedMember?: true;
  /** One of its keys may make an index signature, which has the types of the members that stand apart too. */
  readonly hasComputedKeys?: true;
  /** They are no part of `hash` and `references`. */
  readonly separableMembers?: readonly Member[];
  /** Beside those, it may have a property with just one value. */
  readonly mayHaveOtherUnit?: true;
  /** What its members, or those of its instances, are inherited from. */
  readonly baseTypes?: Lead;
  /** What it, or a name within it, is an alias of. What merges into the one merges into the other. */
  readonly aliasOf?: References;
  /** Absent if no call of it can look at `this`. References if that depends on those declarations. */
  readonly takesReceiver?: Lead;
  /** The `declare module` block that it stands in, and the export that it makes there. */
  readonly within?: { readonly request: RequestKey; readonly name?: string };
}

export type DeclarationKind =
  | "variable"
  | "function"
  | "class"
  | "interface"
  | "typeAlias"
  | "enum"
  | "constEnum"
  | "ambientConstEnum"
  | "namespace"
  /** A property is assigned to it, which may make a namespace of it too. */
  | "expando"
  | "alias"
  /** A global that stands for the file as a whole, such as that of `export as namespace`. */
  | "wholeFile"
  | "statement";

/** A private or protected member that may matter only to code that spells its name. */
export interface Member extends Part {
  readonly name: string;
  /** The `nameCode` under which files spell it. */
  readonly code: number;
  readonly isStatic: boolean;
  readonly isProtected: boolean;
  /** How many of the class's other members come before it. */
  readonly place: number;
  /** No type fits the class without it. */
  readonly isRequired: boolean;
  /** It is a property whose type is not written. */
  readonly isInferred?: true;
}

export interface Export {
  readonly local?: DeclarationKey;
  /** An export of another module. */
  readonly from?: ImportUse;
  /** Its keywords: `export type`, `export default` and so on all mean different things. */
  readonly form: string;
}

/** An `export * from`. */
export interface Star {
  readonly request: RequestKey;
  readonly isTypeOnly: boolean;
}

/** What a file merges into the rest of the program. */
export interface Contributions {
  readonly globals: readonly GlobalContribution[];
  readonly blocks: readonly ModuleBlock[];
  /** Its blocks augment other modules, and declare none. */
  readonly onlyAugments: boolean;
  /** It is opaque, and may add to any declaration of the program. */
  readonly mayMergeAnywhere: boolean;
  /** Those of const enums and of what holds them or is in them, by `nameCode`. */
  readonly inlinedNames: readonly number[];
  /** It is opaque, and may have a const enum with members of any name. */
  readonly mayHaveConstEnum?: true;
}

export interface GlobalContribution {
  readonly name: string;
  readonly declaration: DeclarationKey;
  readonly isValue: boolean;
  /** What merges with it may merge with something else too: see `aliasOf`. */
  readonly leadsOn?: true;
}

/** All of a file's `declare module` blocks for one module. */
export interface ModuleBlock {
  readonly request: RequestKey;
  readonly specifier: string;
  /** Stands for the block itself, with its imports and export lists. */
  readonly frame: DeclarationKey;
  readonly names: ReadonlyMap<string, DeclarationKey>;
  /** Those of these declarations that lead on, as a global may. */
  readonly leadingOn: readonly DeclarationKey[];
}

/** Hashes of what the text of an error, or of an emitted declaration, may show of this file. */
export interface Quotable {
  /** Quotes, parentheses and digits as they are written. */
  readonly spelling: string;
  /** The members of its classes that have non-public ones. */
  readonly members: string;
  /** Its imports and aliases, by which the types of its literals and closures are printed, and the scopes of its computed keys. */
  readonly scope: string;
  /** The code around and within those literals and closures: see `inner-scopes.ts`. */
  readonly literals: string;
  /** The names and kinds of all that it declares, imports and exports, and what its aliases stand for. */
  readonly names: string;
}

/** For each name (`nameCode`), a number that changes with its tokens: to guess what an edit has hit. */
export interface ShortHashes {
  readonly declarations: readonly (readonly [name: number, hash: number])[];
  readonly members: readonly (readonly [name: number, hash: number])[];
}

export interface Traits {
  /** Its .d.ts has types that the checker must write. */
  readonly hasUnwrittenTypes: boolean;
  /** Its JavaScript depends on types or constants: enums, decorators, import aliases, private names. */
  readonly emitsFromTypes: boolean;
  /** It takes a member whose name is not among `spelled`, as in `o[k]`. That may be one of a const enum. */
  readonly takesUnspelledMember: boolean;
  /** It may make literal types of the names of other types' members. */
  readonly hasKeyOf: boolean;
  /** See `words.ts`. */
  readonly mayNameAnyMemberForJsx: boolean;
  /** See `deferred-references.ts`. */
  readonly deferredTargets: readonly string[];
  readonly hasImportDeclarations: boolean;
  /** It may have a comment of a kind that a .d.ts keeps. */
  readonly hasDocComments: boolean;
  /** A class or an interface has an index signature that not every member fits. */
  readonly hasIndexSignature: boolean;
  /** The globals that its syntax makes the checker ask for, and that not every library declares. */
  readonly needs: readonly OptionalGlobal[];
}

export const OPTIONAL_GLOBALS = [
  "AbstractModuleSource",
  "AsyncGenerator",
  "Disposable",
  "Generator",
  "Iterable",
  "Promise",
] as const;
export type OptionalGlobal = (typeof OPTIONAL_GLOBALS)[number];

/** `A.B` as a type never looks into a declaration `A` of these kinds. */
export const NO_TYPE_MEMBERS: ReadonlySet<DeclarationKind> = new Set([
  "interface",
  "typeAlias",
  "variable",
  "function",
]);
export const NO_REFERENCES: References = { locals: [], globals: [], imports: [] };
export const NO_SHORT_HASHES: ShortHashes = { declarations: [], members: [] };
export const ANY_NAME: NamePattern = { prefix: "", suffix: "" };
export const ALL_MEMBERS: NamePattern = { ...ANY_NAME, isUnobserved: true };

/** Among `deferredTargets`, it stands for the target of any tuple. */
export const TUPLE = "[]";
export const ARRAYS: readonly string[] = ["Array", "ReadonlyArray"];

/** Those of its members that stand apart too. */
export function inferredPartsOf(declaration: Declaration): InferredPart[] {
  const parts = [...(declaration.inferred ?? [])];
  for (const { inferred } of declaration.separableMembers ?? [])
    if (inferred) parts.push(...inferred);
  return parts;
}

/** A 30-bit FNV-1a hash. Two names with one code only make for more dependencies. */
export function nameCode(name: string): number {
  let code = 0x811c9dc5;
  for (let i = 0; i < name.length; i++) code = Math.imul(code ^ name.charCodeAt(i), 0x01000193);
  return code >>> 2;
}

/** A `#name` means something only in its own file. */
export function spellingCode(name: string, file: string): number {
  return nameCode(name.startsWith("#") ? `${name} ${file}` : name);
}
