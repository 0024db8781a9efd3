/**
 * The checker adds fields to a type as it learns them, which leaves V8 with some 800 layouts of types, and
 * makes every read of a field a search. One layout for all saves a tenth of a check's time, for a twentieth
 * more memory. A field that is not named here works as before, and only costs speed.
 */
import { ts, type TS } from "./api.js";
import { type InferredType, noteCopy, noteKeysOf } from "./copied-members.js";
import type { Type } from "./internals.js";
import { noteValue } from "./made-names.js";
import { noteMembers } from "./union-overloads.js";

/** Few types have any of these, so they are kept in an object of their own. */
const RARE_FIELDS = `
  accessFlags arrayFallbackSignatures awaitedTypeOfType baseType baseTypesResolved
  cachedEquivalentBaseType checkType combinedFlags combinedMapper constituentMap constraintType
  containsError debugIntrinsicName declaration declaredCallSignatures declaredConstructSignatures
  declaredIndexInfos declaredProperties default elementFlags elementType escapedName extendsType
  finalArrayType fixedLength hasRestElement indexFlags instantiations isThisType
  iterationTypesOfAsyncGeneratorReturnType iterationTypesOfAsyncIterable
  iterationTypesOfAsyncIterator iterationTypesOfGeneratorReturnType iterationTypesOfIterable
  iterationTypesOfIterator iterationTypesOfIteratorResult keyPropertyName labeledElementDeclarations
  literalType localTypeParameters mappedType minLength modifiersType nameType node
  objectTypeWithoutAbstractConstructSignatures outerTypeParameters pattern
  promiseTypeOfPromiseConstructor promisedTypeOfPromise readonly resolvedBaseConstructorType
  resolvedBaseTypes resolvedConstraintOfDistributive resolvedDefaultConstraint resolvedFalseType
  resolvedIndexType resolvedInferredTrueType resolvedStringIndexType resolvedTrueType
  simplifiedForReading simplifiedForWriting syntheticType templateType texts thisType
  typeParameter typeParameters uniqueLiteralFilledInstantiation
`;

class UniformType extends ts.objectAllocator.getTypeConstructor() {
  aliasSymbol: unknown;
  aliasTypeArguments: unknown;
  callSignatures: unknown;
  constraint: unknown;
  constructSignatures: unknown;
  freshType: unknown;
  id: unknown;
  immediateBaseConstraint: unknown;
  indexInfos: unknown;
  indexType: unknown;
  intrinsicName: unknown;
  mapper: unknown;
  members: unknown;
  objectFlags: number | undefined;
  objectType: unknown;
  origin: unknown;
  permissiveInstantiation: unknown;
  properties: readonly TS.Symbol[] | undefined;
  propertyCache: unknown;
  propertyCacheWithoutObjectFunctionPropertyAugment: unknown;
  regularType: unknown;
  resolvedApparentType: unknown;
  resolvedBaseConstraint: unknown;
  resolvedProperties: unknown;
  resolvedReducedType: unknown;
  resolvedTypeArguments: unknown;
  restrictiveInstantiation: unknown;
  root: unknown;
  symbol: unknown;
  target: unknown;
  widened: unknown;
  rare: Record<string, unknown> | undefined;
  private ownTypes: readonly Type[] | undefined;
  private ownValue: unknown;

  get types(): readonly Type[] | undefined {
    return this.ownTypes;
  }

  set types(members: readonly Type[]) {
    this.ownTypes = members;
    if (this.flags & ts.TypeFlags.Intersection) noteMembers(members, this.checker);
  }

  /** Only literal types have one. */
  get value(): unknown {
    return this.ownValue;
  }

  set value(value: unknown) {
    this.ownValue = value;
    noteValue(value);
  }

  /** Only a type that is inferred through a mapped type has one. */
  get source(): unknown {
    return this.rare?.source;
  }

  set source(source: unknown) {
    (this.rare ??= {}).source = source;
    noteCopy(this);
  }

  /** What a `keyof` is applied to. */
  get type(): unknown {
    return this.rare?.type;
  }

  set type(operand: InferredType) {
    (this.rare ??= {}).type = operand;
    noteKeysOf(operand);
  }
}

/** For before any checker is made. */
export function useUniformTypes(): void {
  for (const name of RARE_FIELDS.trim().split(/\s+/)) {
    Object.defineProperty(UniformType.prototype, name, {
      get(this: UniformType): unknown {
        return this.rare?.[name];
      },
      set(this: UniformType, value: unknown) {
        (this.rare ??= {})[name] = value;
      },
    });
  }
  ts.objectAllocator.getTypeConstructor = () => UniformType;
}
