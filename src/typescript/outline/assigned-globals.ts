/**
 * Before TypeScript 7, `Shared.size = 1` at the top of a JavaScript file declares the global `Shared`
 * unless the file has declared its own by then, even if the file is a module.
 */
import { boundNames, forEachChild, type Node } from "./syntax.js";

export function assignedGlobals(body: readonly Node[], isEsModule: boolean): string[] {
  const own = new Set<string>();
  const globals = new Set<string>();
  for (const statement of body) {
    forEachChild(statement, (child) => {
      for (const [root, member] of extendedPaths(child)) {
        const isExport = root === "exports" || (root === "module" && member === "exports");
        if (root !== undefined && !own.has(root) && (isEsModule || !isExport)) globals.add(root);
      }
    });
    for (const name of declaredNames(statement)) own.add(name);
  }
  return [...globals];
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
function extendedPaths(expression: Node): string[][] {
  switch (expression.type) {
    case "AssignmentExpression":
    case "BinaryExpression":
    case "LogicalExpression":
      return [expression.left, expression.right].flatMap(extendedPaths);
    case "SequenceExpression":
      return expression.expressions.flatMap(extendedPaths);
    case "MemberExpression":
      return [pathOf(expression)];
    case "CallExpression":
      return expression.callee.property?.name === "defineProperty" && expression.arguments[0]
        ? [pathOf(expression.arguments[0])]
        : [];
    default:
      return [];
  }
}

/** Empty unless it begins with a name. */
function pathOf(node: Node): string[] {
  if (node.type !== "MemberExpression") return node.type === "Identifier" ? [node.name] : [];
  const before = pathOf(node.object);
  return before.length > 0 ? [...before, String(node.property.name ?? node.property.value)] : [];
}
