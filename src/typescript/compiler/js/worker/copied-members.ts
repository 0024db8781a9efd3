/**
 * To infer `T` from a `Readonly<T>`, these checkers copy all of an argument's members, the private
 * ones too. So code that spells none of them may still depend on their types.
 */
import { type Program, ts, type TS } from "./api.js";

interface InferredType {
  readonly checker: TS.TypeChecker;
  /** Once the checker has needed them. */
  readonly properties?: readonly TS.Symbol[];
}

const inferredBy = new WeakMap<TS.TypeChecker, InferredType[]>();

// No other kind of type has a `source`.
Object.defineProperty(ts.objectAllocator.getTypeConstructor().prototype, "source", {
  set(this: InferredType, value: unknown) {
    Object.defineProperty(this, "source", { value, writable: true, enumerable: true });
    if (!inferredBy.has(this.checker)) inferredBy.set(this.checker, []);
    inferredBy.get(this.checker)!.push(this);
  },
});

/** The top-level classes that it has happened to so far. The checker keeps such a type for later files. */
export function copiedClasses(program: Program): TS.ClassDeclaration[] {
  const members = (inferredBy.get(program.getTypeChecker()) ?? [])
    .flatMap(({ properties = [] }) => properties)
    .flatMap(({ declarations = [] }) => declarations);
  const owners = members.filter(isNonPublic).map(({ parent }) => parent);
  return [...new Set(owners)]
    .filter(ts.isClassDeclaration)
    .filter(({ parent }) => ts.isSourceFile(parent));
}

function isNonPublic(member: TS.Declaration): boolean {
  const name = ts.getNameOfDeclaration(member);
  return (
    (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0 ||
    (name !== undefined && ts.isPrivateIdentifier(name))
  );
}
