/**
 * Before TypeScript 7, `Shared.size = 1` at the top of a JavaScript file declares the global `Shared`
 * unless the file has one of its own, even if the file is a module.
 */
import { boundNames, type Node } from "./syntax.js";

const MODULE_OBJECTS = ["module", "exports"];

export function assignedGlobals(body: readonly Node[]): string[] {
  const own = new Set([...MODULE_OBJECTS, ...body.flatMap(declaredNames)]);
  const assigned = body.flatMap((statement) =>
    statement.type === "ExpressionStatement" ? extendedNames(statement.expression) : [],
  );
  return [...new Set(assigned)].filter((name) => !own.has(name));
}

function declaredNames(statement: Node): string[] {
  const node: Node = statement.declaration ?? statement;
  if (node.type === "ImportDeclaration")
    return node.specifiers.map(({ local }: Node) => local.name);
  const declarators: Node[] =
    node.declarations ?? (node.type.endsWith("Declaration") ? [node] : []);
  return declarators.flatMap(({ id }) => boundNames(id));
}

/** Also `A.b;` under a JSDoc type, and `Object.defineProperty(A, …)`. */
function extendedNames(expression: Node): string[] {
  switch (expression.type) {
    case "AssignmentExpression":
    case "BinaryExpression":
    case "LogicalExpression":
      return [expression.left, expression.right].flatMap(extendedNames);
    case "SequenceExpression":
      return expression.expressions.flatMap(extendedNames);
    case "MemberExpression":
      return rootName(expression);
    case "CallExpression":
      return expression.callee.property?.name === "defineProperty" && expression.arguments[0]
        ? rootName(expression.arguments[0])
        : [];
    default:
      return [];
  }
}

function rootName(node: Node): string[] {
  if (node.type === "MemberExpression") return rootName(node.object);
  return node.type === "Identifier" ? [node.name] : [];
}
