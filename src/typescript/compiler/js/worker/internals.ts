/**
 * A checker keeps its functions and variables in a closure. This loads the compiler with two additions. Each
 * checker gets a field `internals`, through which those below can be read, and the functions replaced.
 * And each inference calls `wrapInference`.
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
  readonly root?: { readonly instantiations?: Map<string, Type> };
}

/** What is known so far of one type parameter. */
export interface Inference {
  readonly candidates?: readonly Type[];
  readonly contraCandidates?: readonly Type[];
}

interface ResolutionTarget {
  readonly declaration?: TS.Node;
  readonly valueDeclaration?: TS.Node;
  /** It is the signature of a union of functions. */
  readonly compositeSignatures?: unknown;
}

type InferFromTypes = (source: Type, target: Type) => void;

export interface CheckerInternals {
  /** Ours to set. Each inference has an `inferFromTypes` of its own, which this replaces. */
  wrapInference?(inferFromTypes: InferFromTypes, inferences: readonly Inference[]): InferFromTypes;
  readonly currentNode: TS.Node | undefined;
  readonly instantiationDepth: number;
  readonly typeCount: number;
  /** The symbols, types and signatures whose types are being worked out. */
  readonly resolutionTargets: readonly ResolutionTarget[];
  readonly stringLiteralTypes: ReadonlyMap<unknown, Type>;
  readonly numberLiteralTypes: ReadonlyMap<unknown, Type>;
  readonly undefinedProperties: Map<TS.__String, TS.Symbol>;
  /** The first releases of 5 lack this cache. */
  readonly unionOfUnionTypes: Map<string, Type> | undefined;
  checkSourceElement(node: TS.Node | undefined): void;
  forEachType(type: Type, visit: (member: Type) => unknown): unknown;
  getContravariantInference(inference: Inference): Type;
  getCovariantInference(inference: Inference, signature?: TS.Signature): Type;
  getSuggestedTypeForNonexistentStringLiteralType(
    source: Type,
    target: { readonly types: readonly Type[] },
  ): Type | undefined;
  getTypeFromConditionalTypeNode(node: TS.Node): Type;
  getTypeOfSymbol(symbol: TS.Symbol, checkMode?: number): Type;
  getUndefinedProperty(property: TS.Symbol): TS.Symbol;
  isObjectTypeWithInferableIndex(type: TS.Type): boolean;
  isReadonlySymbol(symbol: TS.Symbol): boolean;
  isTypeIdenticalTo(source: Type, target: Type): boolean;
  isTypeStrictSubtypeOf(source: Type, target: Type): boolean;
  /** It changes the list. Undefined if that is too long. */
  removeSubtypes(types: Type[], hasObjectTypes: boolean): Type[] | undefined;
  symbolToString(symbol: TS.Symbol, ...rest: unknown[]): string;
}

/** Only these can be assigned, since V8 calls the others faster. */
const REPLACEABLE: readonly (keyof CheckerInternals)[] = [
  "checkSourceElement",
  "forEachType",
  "getContravariantInference",
  "getCovariantInference",
  "getSuggestedTypeForNonexistentStringLiteralType",
  "getTypeFromConditionalTypeNode",
  "getTypeOfSymbol",
  "getUndefinedProperty",
  "removeSubtypes",
  "symbolToString",
];
const READABLE: readonly (keyof CheckerInternals)[] = [
  ...REPLACEABLE,
  "currentNode",
  "instantiationDepth",
  "isObjectTypeWithInferableIndex",
  "isReadonlySymbol",
  "isTypeIdenticalTo",
  "isTypeStrictSubtypeOf",
  "numberLiteralTypes",
  "resolutionTargets",
  "stringLiteralTypes",
  "typeCount",
  "undefinedProperties",
  "unionOfUnionTypes",
];

/** The additions have no line breaks, so stack traces still fit the compiler's file. */
export function loadCompiler(file: string): unknown {
  const source = fs.readFileSync(file, "utf8");
  const after = (text: string, from: number): number => {
    const start = source.indexOf(text, from);
    if (start < 0) throw new Error(`${file} lacks "${text}", which every known release has`);
    return start + text.length;
  };
  const inChecker = after("const checker = {", after("function createTypeChecker(", 0));
  const inInference = after(") {", after("function inferTypes(inferences,", inChecker));
  const accessors = [
    ...READABLE.map(
      (name) => `get ${name}() { return typeof ${name} === "undefined" ? undefined : ${name} }`,
    ),
    ...REPLACEABLE.map((name) => `set ${name}(value) { ${name} = value }`),
  ];
  const code = [
    source.slice(0, inChecker),
    `internals: { wrapInference: undefined, ${accessors} },`,
    source.slice(inChecker, inInference),
    "inferFromTypes = checker.internals.wrapInference?.(inferFromTypes, inferences) ?? inferFromTypes;",
    source.slice(inInference),
  ].join(" ");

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
