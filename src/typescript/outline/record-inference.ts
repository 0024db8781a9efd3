/**
 * To infer `V` from a `Record<K, V>` whose `K` is inferred too, the checker takes the types of all of
 * an argument's members, the private ones included. This finds the types that could be such a target.
 */
import { accessOf } from "./names.js";
import { contains, type ES, type Node } from "./tree.js";

/** @param isParameter Whether a type's name may be that of a type parameter. */
export function mayInferFromAllMembers(
  node: ES.TSMappedType | ES.TSTypeReference,
  isParameter: (name: string) => boolean,
): boolean {
  const [keys, values] = keysAndValuesOf(node);
  const isVariable = (inner: Node): boolean =>
    inner.type === "TSInferType" ||
    inner.type === "TSTypeQuery" ||
    (inner.type === "TSTypeReference" &&
      inner.typeName.type === "Identifier" &&
      isParameter(inner.typeName.name));
  // Keys that are a `keyof` are inferred in another way, and nothing is inferred to a `T[P]`.
  const isKeyOf = (inner: Node): boolean =>
    inner.type === "TSTypeOperator" && inner.operator === "keyof";
  const isLookup = (inner: Node): boolean =>
    node.type === "TSMappedType" &&
    inner.type === "TSIndexedAccessType" &&
    inner.objectType.type === "TSTypeReference" &&
    !inner.objectType.typeArguments &&
    inner.indexType.type === "TSTypeReference" &&
    lastNameOf(inner.indexType) === node.key.name;
  return Boolean(
    keys && values && contains(keys, isVariable, isKeyOf) && contains(values, isVariable, isLookup),
  );
}

function keysAndValuesOf(node: ES.TSMappedType | ES.TSTypeReference): readonly (Node | null)[] {
  if (node.type === "TSMappedType") return [node.constraint, node.typeAnnotation];
  return (lastNameOf(node) === "Record" && node.typeArguments?.params) || [];
}

function lastNameOf({ typeName }: ES.TSTypeReference): string | undefined {
  return typeName.type === "Identifier" ? typeName.name : accessOf(typeName)?.name;
}
