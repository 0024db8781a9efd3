/**
 * To infer `T` from a `Readonly<T>`, these checkers copy all of an argument's members, the private
 * ones too. To infer `V` from a `Record<K, V>`, they take the types of all. So code that spells none of them may still depend on their types.
 */
import { type Program, ts, type TS } from "./api.js";

interface InferredType {
  readonly checker: TS.TypeChecker;
  /** Once the checker has needed them. */
  readonly properties?: readonly TS.Symbol[];
}

/** For each checker, those that have not been looked into yet, and what the others held. */
const inferredBy = new WeakMap<TS.TypeChecker, Set<InferredType>>();
const copiedBy = new WeakMap<TS.TypeChecker, Set<TS.ClassDeclaration>>();

const { prototype } = ts.objectAllocator.getTypeConstructor();
/** The checker is a few calls below that function when it makes the `keyof`. */
const STACK_DEPTH = 12;

// No other kind of type has a `source`.
Object.defineProperty(prototype, "source", {
  set(this: InferredType, value: unknown) {
    Object.defineProperty(this, "source", { value, writable: true, enumerable: true });
    note(this);
  },
});

// To infer `K` it first makes a `keyof` of the argument's type, which has that as its `type`.
Object.defineProperty(prototype, "type", {
  set(this: object, value: InferredType & Partial<TS.ObjectType>) {
    Object.defineProperty(this, "type", { value, writable: true, enumerable: true });
    const mayInherit =
      (value.objectFlags ?? 0) & (ts.ObjectFlags.ClassOrInterface | ts.ObjectFlags.Reference);
    const mayCopy =
      value.properties?.some(({ declarations }) => declarations?.some(isNonPublic)) ?? true;
    if (mayInherit && mayCopy && isCalledFrom("inferToMappedType")) note(value);
  },
});

function note(type: InferredType): void {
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
