/**
 * To infer `T` from a `Readonly<T>`, these checkers copy all of an argument's members, the private
 * ones too. To infer `V` from a `Record<K, V>`, they take the types of all. So code that spells none of them may still depend on their types.
 */
import { type Program, ts, type TS } from "./api.js";

export interface InferredType {
  readonly objectFlags?: number | undefined;
  readonly checker: TS.TypeChecker;
  /** Once the checker has needed them. */
  readonly properties?: readonly TS.Symbol[] | undefined;
}

/** For each checker, those that have not been looked into yet, and what the others held. */
const inferredBy = new WeakMap<TS.TypeChecker, Set<InferredType>>();
const copiedBy = new WeakMap<TS.TypeChecker, Set<TS.ClassDeclaration>>();

/** The checker is a few calls below that function when it makes the `keyof`. */
const STACK_DEPTH = 12;

/** The checker has made a `keyof` of this type. To infer `K` it first does so with the argument's. */
export function noteKeysOf(type: InferredType): void {
  const mayInherit =
    (type.objectFlags ?? 0) & (ts.ObjectFlags.ClassOrInterface | ts.ObjectFlags.Reference);
  const mayCopy =
    type.properties?.some(({ declarations }) => declarations?.some(isNonPublic)) ?? true;
  if (mayInherit && mayCopy && isCalledFrom("inferToMappedType")) noteCopy(type);
}

/** The checker has inferred this type through a mapped type, or inferred from all its members. */
export function noteCopy(type: InferredType): void {
  if (!inferredBy.has(type.checker)) inferredBy.set(type.checker, new Set());
  inferredBy.get(type.checker)!.add(type);
}

function isCalledFrom(name: string): boolean {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = STACK_DEPTH;
  const { stack } = new Error(name);
  Error.stackTraceLimit = limit;
  return stack!.includes(`at ${name} `);
}

/** The top-level classes that it has happened to so far. The checker keeps such a type for later files. */
export function copiedClasses(program: Program): TS.ClassDeclaration[] {
  const checker = program.getTypeChecker();
  const classes = copiedBy.get(checker) ?? new Set();
  copiedBy.set(checker, classes);
  const types = inferredBy.get(checker) ?? new Set();
  for (const type of types) {
    if (type.properties === undefined) continue;
    types.delete(type);
    const members = type.properties.flatMap(({ declarations = [] }) => declarations);
    for (const { parent } of members.filter(isNonPublic))
      if (ts.isClassDeclaration(parent) && ts.isSourceFile(parent.parent)) classes.add(parent);
  }
  return [...classes];
}

function isNonPublic(member: TS.Declaration): boolean {
  const name = ts.getNameOfDeclaration(member);
  return (
    (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0 ||
    (name !== undefined && ts.isPrivateIdentifier(name))
  );
}
