/** The little that is read of a JavaScript file: what it may declare outside itself. */
import type { Opacity } from "./opaque.js";
import { makesModule } from "./statements.js";
import {
  boundNames,
  contains,
  type ES,
  forEachChild,
  isFunction,
  type Node,
  stringIn,
  withoutParentheses,
} from "./tree.js";

export function opacityOfJavaScript(body: readonly ES.Statement[], hasErrors: boolean): Opacity {
  const isEsModule = body.some(makesModule);
  const isModule =
    isEsModule || body.some((statement) => contains(statement, isCommonJs, isFunction));
  return {
    isPlainModule: isModule && !hasErrors,
    assignedGlobals: assignedGlobals(body, isEsModule),
  };
}

function isCommonJs(node: Node): boolean {
  if (node.type === "CallExpression")
    return (
      node.callee.type === "Identifier" &&
      node.callee.name === "require" &&
      node.arguments.length === 1
    );
  if (node.type !== "AssignmentExpression" || node.operator !== "=") return false;
  // The binder passes over `exports.a = void 0`.
  const mayBeVoid = (value: Node): boolean =>
    value.type === "AssignmentExpression"
      ? mayBeVoid(value.right)
      : withoutParentheses(value).type === "UnaryExpression";
  if (mayBeVoid(node.right)) return false;
  const isDotted = node.left.type === "MemberExpression" && !node.left.computed;
  const path = pathOf(node.left);
  return isDotted && path.length === 2 && isExports(path);
}

function isExports([root, member]: readonly string[]): boolean {
  return root === "exports" || (root === "module" && member === "exports");
}

/**
 * Before TypeScript 7, `Shared.size = 1` at the top of a JavaScript file declares the global `Shared`
 * unless the file has declared its own by then, even if the file is a module.
 */
function assignedGlobals(body: readonly ES.Statement[], isEsModule: boolean): string[] {
  const own = new Set<string>();
  const globals = new Set<string>();
  for (const statement of body) {
    forEachChild(statement, (child) => {
      for (const path of extendedPaths(child)) {
        const [root] = path[0] === "globalThis" && !own.has("globalThis") ? path.slice(1) : path;
        if (root !== undefined && !own.has(root) && (isEsModule || !isExports(path)))
          globals.add(root);
      }
    });
    for (const name of declaredNames(statement)) own.add(name);
  }
  return [...globals];
}

function declaredNames(node: Node | null): string[] {
  switch (node?.type) {
    case "ImportDeclaration":
      return node.specifiers.map(({ local }) => local.name);
    case "ExportNamedDeclaration":
    case "ExportDefaultDeclaration":
      return declaredNames(node.declaration);
    case "VariableDeclaration":
      return node.declarations.flatMap(({ id }) => boundNames(id));
    case "FunctionDeclaration":
    case "ClassDeclaration":
      return boundNames(node.id);
    default:
      return [];
  }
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
      return pathOf(expression.callee).at(-1) === "defineProperty"
        ? expression.arguments.slice(0, 1).map(pathOf)
        : [];
    default:
      return [];
  }
}

/** Empty unless it begins with a name. */
function pathOf(node: Node): string[] {
  if (node.type !== "MemberExpression") return node.type === "Identifier" ? [node.name] : [];
  const { object, property } = node;
  const before = pathOf(object);
  return before.length > 0
    ? [...before, property.type === "Identifier" ? property.name : (stringIn(property) ?? "")]
    : [];
}
