/**
 * To drop the subtypes from a union, the checker compares each type's first property that has just one
 * value, private or not. This tells from syntax that a type is no such unit, or where else to look.
 */
import { ownedBy, type Sources, sourcesOfAll } from "./sources.js";
import type { ES, Node } from "./tree.js";

/** The names that decide it. Undefined if it may be a unit whatever they are. */
export function unitSources(node: Node): Sources {
  switch (node.type) {
    case "MethodDefinition":
      if (node.kind === "method") return [];
      return typeOrUnknown(node.kind === "get" ? node.value.returnType : node.value.params[0]);
    case "PropertyDefinition":
    case "AccessorProperty":
      if (node.typeAnnotation) return unitSources(node.typeAnnotation);
      if (node.value?.type === "NewExpression")
        return node.value.callee.type === "Identifier" ? [node.value.callee] : undefined;
      return node.value && hasManyValues(node.value, node.readonly === true) ? [] : undefined;
    case "TSTypeAliasDeclaration":
      return ownedBy(node, unitSources(node.typeAnnotation));
    case "TSTypeAnnotation":
    case "TSParenthesizedType":
      return unitSources(node.typeAnnotation);
    // One member that is no unit is enough.
    case "TSUnionType":
      return node.types.map(unitSources).find((sources) => sources !== undefined);
    case "TSIntersectionType":
      return sourcesOfAll(unitSources, node.types);
    case "TSTypeReference":
      return [{ ...node, typeArguments: null }];
    case "TSAnyKeyword":
    case "TSArrayType":
    case "TSBigIntKeyword":
    case "TSBooleanKeyword":
    case "TSConstructorType":
    case "TSFunctionType":
    case "TSNumberKeyword":
    case "TSObjectKeyword":
    case "TSStringKeyword":
    case "TSTupleType":
    case "TSTypeLiteral":
    case "TSUnknownKeyword":
    // These declare object types, or none.
    case "FunctionDeclaration":
    case "TSDeclareFunction":
    case "TSModuleDeclaration":
    case "ClassDeclaration":
    case "TSInterfaceDeclaration":
      return [];
    default:
      return undefined;
  }
}

/** Whether any other member of a class may be one. If not, it is all the same which of these is taken. */
export function mayHaveOtherUnit(pieces: readonly Node[], apart: ReadonlySet<Node>): boolean {
  const [node] = pieces;
  if (node?.type !== "ClassDeclaration" || node.superClass || pieces.length > 1) return true;
  const mayBeOne = (member: ES.ClassElement): boolean =>
    member.type === "MethodDefinition" && member.kind === "constructor"
      ? member.value.params.some(({ type }) => type === "TSParameterProperty")
      : unitSources(member)?.length !== 0;
  return node.body.body.some((member) => !apart.has(member) && mayBeOne(member));
}

function typeOrUnknown(node: ES.TSTypeAnnotation | ES.ParamPattern | null | undefined): Sources {
  const type = node?.type === "Identifier" ? node.typeAnnotation : node;
  return type ? unitSources(type) : undefined;
}

function hasManyValues(value: ES.Expression, isReadonly: boolean): boolean {
  switch (value.type) {
    case "Literal":
      return !isReadonly && value.value !== null;
    case "UnaryExpression":
      return value.operator === "-" && hasManyValues(value.argument, isReadonly);
    case "ArrayExpression":
    case "ArrowFunctionExpression":
    case "FunctionExpression":
    case "ObjectExpression":
      return true;
    default:
      return false;
  }
}
