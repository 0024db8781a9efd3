/** What other code can do to one piece of a declaration, or through it. */
import type { Declaration } from "./model.js";
import type { Piece } from "./statements.js";
import { contains, exportName, isFunction, type Node, rootNameOf } from "./tree.js";

/** An assignment narrows only a union, and these annotations cannot be one. */
const NEVER_A_UNION: ReadonlySet<Node["type"]> = new Set([
  "TSTypeLiteral",
  "TSFunctionType",
  "TSConstructorType",
  "TSArrayType",
  "TSStringKeyword",
  "TSNumberKeyword",
  "TSAnyKeyword",
  "TSUnknownKeyword",
] as const);

const NEVER_A_KEY: ReadonlySet<Node["type"]> = new Set([
  "ArrayExpression",
  "ArrowFunctionExpression",
  "ClassExpression",
  "FunctionExpression",
  "NewExpression",
  "ObjectExpression",
  "TSArrayType",
  "TSConstructorType",
  "TSFunctionType",
  "TSTupleType",
  "TSTypeLiteral",
] as const);

/** Where they are declared decides the place of such types in a union. */
const PLACED_TYPES: ReadonlySet<Node["type"]> = new Set([
  "TSConditionalType",
  "TSConstructorType",
  "TSFunctionType",
  "TSMappedType",
  "TSTypeLiteral",
] as const);

/** @param omitted What is no part of their tokens. */
export function functionKindOf(
  pieces: readonly Piece[],
  omitted: ReadonlySet<Node>,
): Declaration["function"] {
  const functions = pieces.map(({ node }) =>
    node.type === "VariableDeclarator" && !node.id.typeAnnotation ? (node.init ?? node) : node,
  );
  if (!functions.every((node) => node.type === "TSDeclareFunction" || isFunction(node)))
    return undefined;
  const isOmitted = (node: Node): boolean => omitted.has(node);
  const isPlaced = (node: Node): boolean =>
    !isOmitted(node) &&
    (PLACED_TYPES.has(node.type) || (node.type === "AssignmentPattern" && !isOmitted(node.right)));
  return functions.some((node) => contains(node, isPlaced, isOmitted)) ? "other" : "plain";
}

/** `f.x = 1` adds a property to a function, and to a variable or a namespace that holds one. */
export function canBeExtended({ kind }: Piece): boolean {
  return kind === "function" || kind === "variable" || kind === "namespace";
}

export function isNarrowedByAssignment({ node, isMutable = false }: Piece): boolean {
  if (node.type !== "VariableDeclarator") return false;
  const annotation = node.id.typeAnnotation?.typeAnnotation;
  // A statement can narrow a variable of any type, so the other assignments to it always count.
  if (isMutable || annotation === undefined) return isMutable;
  // The names in a pattern have the types of its parts.
  return node.id.type !== "Identifier" || !NEVER_A_UNION.has(annotation.type);
}

/** With `const key: string = "a"`, the checker takes `o[key]` for `o.a` although the type does not say so. */
export function mayNameProperty({ node, isMutable }: Piece): boolean {
  if (node.type !== "VariableDeclarator" || isMutable || !node.id.typeAnnotation || !node.init)
    return false;
  const isObject = ({ type }: Node): boolean => NEVER_A_KEY.has(type);
  return !isObject(node.init) && !isObject(node.id.typeAnnotation.typeAnnotation);
}

/** The statements within a declaration that make one name stand for another. */
export function aliasesIn(node: Node): Node[] {
  switch (node.type) {
    case "ImportDeclaration":
    case "ExportAllDeclaration":
    case "TSImportEqualsDeclaration":
      return [node];
    case "ExportDefaultDeclaration":
    case "TSExportAssignment":
      return aliasedName(node) === undefined ? [] : [node];
    case "ExportNamedDeclaration":
      return node.declaration ? aliasesIn(node.declaration) : [node];
    case "TSModuleDeclaration":
      return node.body?.body.flatMap(aliasesIn) ?? [];
    default:
      return [];
  }
}

/** The names that one of those statements passes on. */
export function aliasedNames(node: Node): string[] {
  if (node.type === "ExportNamedDeclaration")
    return node.source ? [] : node.specifiers.map(({ local }) => exportName(local));
  const name = aliasedName(node);
  return name === undefined ? [] : [name];
}

function aliasedName(node: Node): string | undefined {
  if (node.type === "ExportDefaultDeclaration") return rootNameOf(node.declaration);
  if (node.type === "TSImportEqualsDeclaration") return rootNameOf(node.moduleReference);
  return node.type === "TSExportAssignment" ? rootNameOf(node.expression) : undefined;
}
