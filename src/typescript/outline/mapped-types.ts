/** The two ways in which a mapped type sees private members, although `keyof` leaves them out. */
import { accessOf } from "./names.js";
import { contains, type ES, type Node } from "./tree.js";

/** @param isParameter Whether a type's name may be that of a type parameter. */
export function maySeeAllMembers(
  node: ES.TSMappedType | ES.TSTypeReference,
  isParameter: (name: string) => boolean,
): boolean {
  const isRenaming =
    node.type === "TSMappedType" && node.nameType && mayNameNever(node.nameType, node.key.name);
  return isRenaming || (keysAndValuesOf(node).length > 0 && mayBeInferredTo(node, isParameter));
}

/** An `as` clause is asked about each private member too, with `never` for its key. */
function mayNameNever(name: ES.TSType, key: string): boolean {
  switch (name.type) {
    case "TSNeverKeyword":
      return false;
    case "TSTypeReference":
      return name.typeName.type !== "Identifier" || name.typeName.name !== key;
    case "TSParenthesizedType":
      return mayNameNever(name.typeAnnotation, key);
    case "TSConditionalType":
      return [name.trueType, name.falseType].some((branch) => mayNameNever(branch, key));
    case "TSIntersectionType":
    case "TSTemplateLiteralType":
      return name.types.every((part) => mayNameNever(part, key));
    default:
      return true;
  }
}

/** To infer `V` from a `Record<K, V>` whose `K` is inferred too, the checker takes the types of all members. */
function mayBeInferredTo(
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
