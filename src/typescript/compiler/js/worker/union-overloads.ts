/**
 * A type such as `UnionToTuple` turns each member of a union into an overload, and infers from the
 * last. What comes out follows the union's order, which depends on every file checked before.
 */
import { type Program, ts, type TS } from "./api.js";

const checkersThatMadeOne = new WeakSet<TS.TypeChecker>();

/** For the members of each intersection that the checker makes. */
export function noteMembers(members: readonly TS.Type[], checker: TS.TypeChecker): void {
  if (members.some(isOverloadOfMember)) checkersThatMadeOne.add(checker);
}

/** So far. The checker keeps such a type for later files. */
export function hasOverloadsFromUnion(program: Program): boolean {
  return checkersThatMadeOne.has(program.getTypeChecker());
}

/** Whether it and the one before it come from one function type, in a type that distributes over a union. */
function isOverloadOfMember({ symbol }: TS.Type, i: number, all: readonly TS.Type[]): boolean {
  const node = symbol && symbol === all[i - 1]?.symbol ? symbol.declarations?.[0] : undefined;
  if (node === undefined || !(ts.isFunctionTypeNode(node) || ts.isConstructorTypeNode(node)))
    return false;
  const distributesInto = (outer: TS.Node): boolean => {
    if (ts.isMappedTypeNode(outer)) return nameOf(node.type) === outer.typeParameter.name.text;
    const name = ts.isConditionalTypeNode(outer) ? nameOf(outer.checkType) : undefined;
    return (
      name !== undefined &&
      [node.type, ...node.parameters.map(({ type }) => type)].some((type) => nameOf(type) === name)
    );
  };
  return ts.findAncestor(node, distributesInto) !== undefined;
}

function nameOf(type: TS.TypeNode | undefined): string | undefined {
  return type && ts.isTypeReferenceNode(type) && ts.isIdentifier(type.typeName)
    ? type.typeName.text
    : undefined;
}
