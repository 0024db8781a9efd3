/**
 * In JavaScript an assignment or a comment may declare something. This tells which files do so only
 * in ways that the outline lists, and what the others may declare outside themselves.
 */
import {
  exportAssignmentOf,
  isNameOfMember,
  refuseOtherExports,
  refuseRepeatedExports,
} from "./commonjs.js";
import { extendedBy } from "./flow.js";
import { hasRequire, isRequire } from "./javascript-names.js";
import { type Docs, type JavaScript, typesIn } from "./jsdoc.js";
import { accessOf } from "./names.js";
import type { Opacity } from "./opaque.js";
import { makesModule, type Statements } from "./statements.js";
import {
  boundNames,
  contains,
  type ES,
  forEachChild,
  isFunction,
  type Node,
  NotUnderstood,
  stringIn,
  withoutParentheses,
} from "./tree.js";
import { wordsIn } from "./words.js";

export function javaScriptOf(body: readonly ES.Statement[], docs: Docs): JavaScript {
  const isEsModule = body.some(makesModule);
  const isCommonJs = !isEsModule && body.some((one) => contains(one, makesCommonJs, isFunction));
  return { docs, isCommonJs };
}

export function opacityOfJavaScript(
  body: readonly ES.Statement[],
  { docs, isCommonJs }: JavaScript,
): Opacity {
  const isEsModule = body.some(makesModule);
  const isPlainModule = isEsModule || isCommonJs;
  if (body.some((statement) => contains(statement, mayDeclareAnyGlobal, isFunction)))
    return { isPlainModule: false };
  const declared = isPlainModule ? [] : globalsOfScript(body, docs);
  return {
    isPlainModule,
    globals: declared && [...new Set([...assignedGlobals(body, isEsModule), ...declared])],
    names: [...variablesIn(body), ...wordsIn(typesIn(docs.all))],
  };
}

export function refuseUnlistedJavaScript(file: Statements, { docs, isCommonJs }: JavaScript): void {
  const { body, isModule, groups, bindings } = file;
  if (!isModule || assignedGlobals(body, !isCommonJs).length > 0 || /@enum\b/.test(docs.all))
    throw new NotUnderstood("JavaScript that declares globals, or an @enum");
  if (isCommonJs) refuseRepeatedExports(body);
  const isLoaded = (name: string): boolean =>
    bindings.has(name) || groups.get(name)?.pieces.some(({ node }) => hasRequire(node)) === true;
  const declaresOtherwise = (node: Node): boolean =>
    (node.type === "ExpressionStatement" && node.expression.type === "MemberExpression") ||
    (node.type === "CallExpression" && pathOf(node.callee).at(-1) === "defineProperty");
  const isClassBody = ({ type }: Node): boolean => type === "ClassBody";
  const hasOwnThis = (node: Node): boolean =>
    isClassBody(node) || (isFunction(node) && node.type !== "ArrowFunctionExpression");
  for (const statement of body) {
    if (!isCommonJs && exportAssignmentOf(statement))
      throw new NotUnderstood("two kinds of export");
    refuseOtherExports(statement);
    if (
      extendedBy(statement).some(isLoaded) ||
      contains(statement, declaresOtherwise, isFunction) ||
      contains(statement, ({ type }) => type === "ThisExpression", hasOwnThis)
    )
      throw new NotUnderstood("an assignment that may declare something elsewhere");
  }
}

/** By an alias of the global object, or by `Object.defineProperty` on it. */
function mayDeclareAnyGlobal(node: Node): boolean {
  const isDefining =
    node.type === "CallExpression" && pathOf(node.callee).at(-1) === "defineProperty";
  const value = isDefining
    ? node.arguments[0]
    : node.type === "VariableDeclarator"
      ? node.init
      : undefined;
  return (
    value?.type === "ThisExpression" ||
    (isDefining && value?.type === "Identifier" && value.name === "globalThis")
  );
}

/** Undefined if its comments may declare any. */
function globalsOfScript(body: readonly ES.Statement[], { declaring }: Docs): string[] | undefined {
  if (/@import\b|["'`]/.test(declaring)) return undefined;
  let tags = declaring;
  while (/\{[^{}]*\}/.test(tags)) tags = tags.replaceAll(/\{[^{}]*\}/g, " ");
  if (/[{}]/.test(tags)) return undefined;
  const named = Array.from(
    tags.matchAll(/@(?:typedef|callback)[\s*]*([^\s*]*)/g),
    (match) => match[1],
  );
  const names = wordsIn(named.join(" "));
  const note = (node: Node): boolean => {
    if ("id" in node) boundNames(node.id, names);
    return false;
  };
  // An arrow function has the `this` of the script too, which is the global object.
  const noteMember = (node: Node): boolean => {
    const access = accessOf(node);
    if (access?.owner.type === "ThisExpression" && access.name) names.push(access.name);
    return false;
  };
  const hasOwnThis = (node: Node): boolean =>
    isFunction(node) && node.type !== "ArrowFunctionExpression";
  for (const statement of body) {
    contains(statement, note, isFunction);
    contains(statement, noteMember, hasOwnThis);
    names.push(...extendedBy(statement));
  }
  return names;
}

function variablesIn(body: readonly ES.Statement[]): string[] {
  const names = new Set<string>();
  const visit = (node: Node): void => {
    if (node.type === "Identifier" || node.type === "JSXIdentifier") names.add(node.name);
    forEachChild(node, (child) => isNameOfMember(node, child) || visit(child));
  };
  body.forEach(visit);
  return [...names];
}

function makesCommonJs(node: Node): boolean {
  if (isRequire(node)) return true;
  if (node.type !== "AssignmentExpression" || node.operator !== "=") return false;
  // The binder passes over `exports.a = void 0`.
  const mayBeVoid = (value: Node): boolean =>
    value.type === "AssignmentExpression"
      ? mayBeVoid(value.right)
      : withoutParentheses(value).type === "UnaryExpression";
  if (mayBeVoid(node.right)) return false;
  const isDotted = node.left.type === "MemberExpression" && !node.left.computed;
  const path = pathOf(node.left);
  return isDotted && isExports(path) && path.length <= (path[0] === "module" ? 3 : 2);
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
