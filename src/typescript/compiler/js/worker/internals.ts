/**
 * A checker keeps its functions and variables in a closure. This loads the compiler with a few additions. Each
 * checker gets a field `internals`, through which those below can be read, and some replaced. And some
 * inner functions, which cannot be replaced, call a hook there.
 */
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import vm from "node:vm";
import type * as TS from "typescript-6.0";

/** `id` counts up as types are made, and orders the members of a union. */
export interface Type extends TS.Type {
  readonly id: number;
  readonly objectFlags?: number;
  readonly value?: unknown;
  readonly intrinsicName?: string;
  readonly types?: readonly Type[];
  readonly aliasTypeArguments?: readonly Type[];
  readonly resolvedTypeArguments?: readonly Type[];
  readonly node?: TS.Node;
  readonly root?: { readonly instantiations?: Map<string, Type> };
}

/** What is known so far of one type parameter. */
export interface Inference {
  readonly typeParameter: Type;
  readonly candidates?: readonly Type[];
  readonly contraCandidates?: readonly Type[];
}

/** One for each type parameter. It is empty while they are being measured. */
export type Variances = readonly number[];

interface ResolutionTarget {
  readonly declaration?: TS.Node;
  readonly valueDeclaration?: TS.Node;
  readonly declarations?: readonly TS.Node[];
  /** It is the signature of a union of functions. */
  readonly compositeSignatures?: unknown;
}

type InferFromTypes = (source: Type, target: Type) => void;

/** The results of one kind of comparison so far. */
export type Relation = Map<string, number>;

export const RELATIONS = [
  "assignableRelation",
  "comparableRelation",
  "identityRelation",
  "strictSubtypeRelation",
  "subtypeRelation",
] as const;

/** Follows the levels of each comparison. Each method gets the depth that the checker is at. */
export interface DepthGauge {
  recall(entry: number, depth: number): void;
  enter(depth: number): void;
  /** Gives bits that are kept in the entry of that level. */
  leave(depth: number): number;
}

export interface CheckerInternals extends Record<(typeof RELATIONS)[number], Relation> {
  /** Ours to set. Each inference has an `inferFromTypes` of its own, which this replaces. */
  wrapInference?(inferFromTypes: InferFromTypes, inferences: readonly Inference[]): InferFromTypes;
  /** Ours to set. Two instances of one generic type are compared by their type arguments. */
  onComparison?(
    variances: Variances,
    sources: readonly Type[],
    targets: readonly Type[],
    relation: Relation,
    reportsErrors: boolean,
  ): void;
  /** Ours to set. The same, for an inference from one to the other. */
  onInference?(variances: Variances, targets: readonly Type[]): void;
  /** Ours to set. The comparison of these two has entered a third level or a deeper one. */
  onNesting?(
    source: Type,
    target: Type,
    relation: Relation,
    reportsErrors: boolean,
    sourceStack: readonly Type[],
    sourceDepth: number,
    targetStack: readonly Type[],
    targetDepth: number,
  ): void;
  /** Ours to set. It looks for the member of this union that is at fault. */
  onExplainingUnion?(source: Type): void;
  /** Ours to set. */
  depthGauge?: DepthGauge;
  readonly diagnostics: { add(error: TS.Diagnostic): void };
  readonly circularConstraintType: Type;
  readonly currentNode: TS.Node | undefined;
  readonly instantiationDepth: number;
  readonly typeCount: number;
  /** The symbols, types and signatures whose types are being worked out. */
  readonly resolutionTargets: readonly ResolutionTarget[];
  readonly stringLiteralTypes: ReadonlyMap<unknown, Type>;
  readonly numberLiteralTypes: ReadonlyMap<unknown, Type>;
  readonly subtypeReductionCache: Map<string, readonly Type[]>;
  readonly undefinedProperties: Map<TS.__String, TS.Symbol>;
  /** The first releases of 5 lack this cache. */
  readonly unionOfUnionTypes: Map<string, Type> | undefined;
  checkSourceElement(node: TS.Node | undefined): void;
  couldContainTypeVariables(type: Type): boolean;
  createInferenceInfo(typeParameter: Type): Inference;
  createMarkerType(symbol: TS.Symbol, source: Type, target: Type): Type;
  createTypeReference(target: Type, typeArguments: readonly Type[]): Type;
  createUnionOrIntersectionProperty(
    type: Type,
    name: TS.__String,
    skipsObject?: boolean,
  ): TS.Symbol | undefined;
  createUnionSignature(first: TS.Signature, all: readonly TS.Signature[]): TS.Signature;
  findMatchingTypeReferenceOrTypeAliasReference(source: Type, target: Type): Type | undefined;
  forEachType(type: Type, visit: (member: Type) => unknown): unknown;
  getContravariantInference(inference: Inference): Type;
  getCovariantInference(inference: Inference, signature?: TS.Signature): Type;
  getDeclaredTypeOfSymbol(symbol: TS.Symbol): Type;
  getResolvedTypeParameterDefault(typeParameter: Type): Type | undefined;
  getSuggestedTypeForNonexistentStringLiteralType(
    source: Type,
    target: { readonly types: readonly Type[] },
  ): Type | undefined;
  getSymbolLinks(symbol: TS.Symbol): { variances?: Variances | undefined };
  getTypeAliasInstantiation(symbol: TS.Symbol, typeArguments: readonly Type[]): Type;
  getTypeFromConditionalTypeNode(node: TS.Node): Type;
  getTypeOfSymbol(symbol: TS.Symbol, checkMode?: number): Type;
  getUndefinedProperty(property: TS.Symbol): TS.Symbol;
  getVariancesWorker(symbol: TS.Symbol, typeParameters?: readonly Type[]): Variances;
  inferTypes(
    inferences: readonly Inference[],
    source: Type,
    target: Type,
    priority?: number,
    isContravariant?: boolean,
  ): void;
  /** Whether the stack has that many instances of what this type is an instance of. */
  isDeeplyNestedType(
    type: Type,
    stack: readonly Type[],
    depth: number,
    instances?: number,
  ): boolean;
  isMarkerType(type: Type): boolean;
  isObjectTypeWithInferableIndex(type: TS.Type): boolean;
  isReadonlySymbol(symbol: TS.Symbol): boolean;
  isSpreadableProperty(property: TS.Symbol): boolean;
  isTypeIdenticalTo(source: TS.Type, target: TS.Type): boolean;
  isTypeRelatedTo(source: Type, target: Type, relation: Relation): boolean;
  isTypeStrictSubtypeOf(source: Type, target: Type): boolean;
  /** It changes the list. Undefined if that is too long. */
  removeSubtypes(types: Type[], hasObjectTypes: boolean): Type[] | undefined;
  symbolToString(symbol: TS.Symbol, ...rest: unknown[]): string;
}

/** Only these can be assigned, since V8 calls the others faster. */
const REPLACEABLE: readonly (keyof CheckerInternals)[] = [
  ...RELATIONS,
  "checkSourceElement",
  "createMarkerType",
  "createUnionOrIntersectionProperty",
  "createUnionSignature",
  "findMatchingTypeReferenceOrTypeAliasReference",
  "forEachType",
  "getContravariantInference",
  "getCovariantInference",
  "getResolvedTypeParameterDefault",
  "getSuggestedTypeForNonexistentStringLiteralType",
  "getTypeFromConditionalTypeNode",
  "getTypeOfSymbol",
  "getUndefinedProperty",
  "getVariancesWorker",
  "inferTypes",
  "isDeeplyNestedType",
  "isMarkerType",
  "removeSubtypes",
  "symbolToString",
];
const READABLE: readonly (keyof CheckerInternals)[] = [
  ...REPLACEABLE,
  "circularConstraintType",
  "couldContainTypeVariables",
  "createInferenceInfo",
  "createTypeReference",
  "currentNode",
  "diagnostics",
  "getDeclaredTypeOfSymbol",
  "getSymbolLinks",
  "getTypeAliasInstantiation",
  "instantiationDepth",
  "isObjectTypeWithInferableIndex",
  "isReadonlySymbol",
  "isSpreadableProperty",
  "isTypeIdenticalTo",
  "isTypeRelatedTo",
  "isTypeStrictSubtypeOf",
  "numberLiteralTypes",
  "resolutionTargets",
  "stringLiteralTypes",
  "subtypeReductionCache",
  "typeCount",
  "undefinedProperties",
  "unionOfUnionTypes",
];

const HOOKS: readonly (keyof CheckerInternals)[] = [
  "depthGauge",
  "onComparison",
  "onExplainingUnion",
  "onInference",
  "onNesting",
  "wrapInference",
];

const FIELDS = [
  ...HOOKS.map((name) => `${name}: undefined`),
  ...READABLE.map(
    (name) => `get ${name}() { return typeof ${name} === "undefined" ? undefined : ${name} }`,
  ),
  ...REPLACEABLE.map((name) => `set ${name}(value) { ${name} = value }`),
];

const DEPTH = "Math.max(sourceDepth, targetDepth)";

/** In the order of the compiler's file. They have no line breaks, so stack traces still fit it. */
const ADDITIONS: readonly (readonly [within: string, after: string, code: string])[] = [
  ["function createTypeChecker(", "const checker = {", `internals: { ${FIELDS} },`],
  [
    "function eachTypeRelatedToType(source2, target2, reportErrors2,",
    ") {",
    "if (reportErrors2) checker.internals.onExplainingUnion?.(source2);",
  ],
  [
    "function recursiveTypeRelatedTo(",
    "const entry = relation.get(id);",
    `if (entry) checker.internals.depthGauge?.recall(entry, ${DEPTH});`,
  ],
  [
    "isDeeplyNestedType(target2,",
    "let originalHandler;",
    `checker.internals.depthGauge?.enter(${DEPTH}); if (${DEPTH} > 2) checker.internals.onNesting?.(source, target, relation, !!errorNode, sourceStack, sourceDepth, targetStack, targetDepth);`,
  ],
  [
    "structuredTypeRelatedTo(",
    "expandingFlags = saveExpandingFlags;",
    `propagatingVarianceFlags |= checker.internals.depthGauge?.leave(${DEPTH});`,
  ],
  [
    "function relateVariances(sourceTypeArguments, targetTypeArguments, variances,",
    ") {",
    "checker.internals.onComparison?.(variances, sourceTypeArguments, targetTypeArguments, relation, reportErrors2);",
  ],
  [
    "function inferTypes(inferences,",
    ") {",
    "inferFromTypes = checker.internals.wrapInference?.(inferFromTypes, inferences) ?? inferFromTypes;",
  ],
  [
    "function inferFromTypeArguments(sourceTypes, targetTypes, variances",
    ") {",
    "checker.internals.onInference?.(variances, targetTypes);",
  ],
];

export function loadCompiler(file: string): unknown {
  const source = fs.readFileSync(file, "utf8");
  const endOf = (text: string, from: number): number => {
    const start = source.indexOf(text, from);
    if (start < 0) throw new Error(`${file} lacks "${text}", which every known release has`);
    return start + text.length;
  };
  const parts: string[] = [];
  let from = 0;
  for (const [within, after, addition] of ADDITIONS) {
    const to = endOf(after, endOf(within, from));
    parts.push(source.slice(from, to), addition);
    from = to;
  }
  const code = [...parts, source.slice(from)].join(" ");

  const module = { exports: {} };
  const scope = {
    module,
    exports: module.exports,
    require: createRequire(file),
    __filename: file,
    __dirname: path.dirname(file),
  };
  vm.compileFunction(code, Object.keys(scope), { filename: file })(...Object.values(scope));
  return module.exports;
}
