/** Helpers for oxc's syntax tree. */
import type * as ES from "oxc-parser";
import { visitorKeys } from "oxc-parser";

export type { ES };
export type Node = ES.Node;
export type FunctionNode = ES.Function | ES.ArrowFunctionExpression;
export type ClassMember = ES.MethodDefinition | ES.PropertyDefinition | ES.AccessorProperty;

/** Thrown for syntax that the outline does not list. The file is then opaque. */
export class NotUnderstood extends Error {}

/** For the end of a switch that has listed every kind of node. A newer parser may still get there. */
export function unlisted(node: never): never {
  throw new NotUnderstood(`a node of type ${(node as Node).type}`);
}

/** For the walkers that treat all fields of a node alike. */
export function fieldsOf(node: Node): Readonly<Record<string, unknown>> {
  return node as unknown as Record<string, unknown>;
}

/** Copies, since a loop over one of the parser's frozen lists is slower. */
const CHILD_FIELDS: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries(visitorKeys).map(([type, keys]) => [type, [...keys]]),
);

type Children = Node | (Node | null)[] | null | undefined;

const NO_FIELDS: readonly string[] = [];

function childFieldsOf(node: Node): readonly string[] {
  // A plain name is the commonest node.
  if (node.type === "Identifier" && !node.typeAnnotation && !node.decorators?.length)
    return NO_FIELDS;
  return CHILD_FIELDS.get(node.type) ?? unlisted(node as never);
}

export function forEachChild(node: Node, visit: (child: Node) => void): void {
  for (const key of childFieldsOf(node)) {
    const child = fieldsOf(node)[key] as Children;
    if (!Array.isArray(child)) {
      if (child) visit(child);
    } else {
      for (const item of child) if (item) visit(item);
    }
  }
}

/** Whether the root or a node below it passes the test. It does not look into what `stop` accepts. */
export function contains(
  root: Node,
  test: (node: Node) => boolean,
  stop?: (node: Node) => boolean,
): boolean {
  if (test(root)) return true;
  if (stop?.(root)) return false;
  // Through `forEachChild`, each node would cost a closure.
  for (const key of childFieldsOf(root)) {
    const child = fieldsOf(root)[key] as Children;
    if (!Array.isArray(child)) {
      if (child && contains(child, test, stop)) return true;
    } else {
      for (const item of child) if (item && contains(item, test, stop)) return true;
    }
  }
  return false;
}

export function isFunction(node: Node): node is FunctionNode {
  const { type } = node;
  return (
    type === "ArrowFunctionExpression" ||
    type === "FunctionExpression" ||
    type === "FunctionDeclaration"
  );
}

export function isClassMember(node: ES.ClassElement): node is ClassMember {
  return node.type !== "StaticBlock" && node.type !== "TSIndexSignature";
}

export function isMethod(node: ClassMember): node is ES.MethodDefinition {
  return node.type === "MethodDefinition" || node.type === "TSAbstractMethodDefinition";
}

export function withoutParentheses(node: Node): Node {
  return node.type === "ParenthesizedExpression" ? withoutParentheses(node.expression) : node;
}

/** The expression within parentheses, assertions and type arguments. */
export function unwrapped(node: Node): Node {
  switch (node.type) {
    case "ParenthesizedExpression":
    case "ChainExpression":
    case "TSNonNullExpression":
    case "TSAsExpression":
    case "TSSatisfiesExpression":
    case "TSTypeAssertion":
    case "TSInstantiationExpression":
      return unwrapped(node.expression);
    default:
      return node;
  }
}

/** The checker takes the body of such a function as part of the control flow around it. */
export function isImmediateCall(node: Node): boolean {
  return node.type === "CallExpression" && isFunction(unwrapped(node.callee));
}

/** The `a` of `a.b[c].d`, or undefined if it does not begin with a name. */
export function rootNameOf(node: Node): string | undefined {
  const inner = unwrapped(node);
  if (inner.type === "MemberExpression") return rootNameOf(inner.object);
  if (inner.type === "TSQualifiedName") return rootNameOf(inner.left);
  return inner.type === "Identifier" ? inner.name : undefined;
}

/** The names that a parameter, a declarator or the target of an assignment binds. */
export function boundNames(pattern: Node | null, names: string[] = []): string[] {
  const node = pattern && unwrapped(pattern);
  switch (node?.type) {
    case "Identifier":
      names.push(node.name);
      return names;
    case "ObjectPattern":
      for (const part of node.properties) boundNames(part, names);
      return names;
    case "ArrayPattern":
      for (const element of node.elements) boundNames(element, names);
      return names;
    case "Property":
      return boundNames(node.value, names);
    case "AssignmentPattern":
      return boundNames(node.left, names);
    case "RestElement":
      return boundNames(node.argument, names);
    case "TSParameterProperty":
      return boundNames(node.parameter, names);
    default:
      return names;
  }
}

export function typeParameterNames(node: {
  readonly typeParameters?: ES.TSTypeParameterDeclaration | null;
}): string[] {
  return node.typeParameters?.params.map((parameter) => parameter.name.name) ?? [];
}

/** Undefined for a member whose name is computed, or that has none. */
export function memberName(member: Node): string | undefined {
  if (!("key" in member) || ("computed" in member && member.computed)) return undefined;
  const { key } = member;
  if (key.type === "PrivateIdentifier") return `#${key.name}`;
  return key.type === "Identifier"
    ? key.name
    : key.type === "Literal"
      ? String(key.value)
      : undefined;
}

export function exportName(node: ES.ModuleExportName): string {
  return node.type === "Identifier" ? node.name : node.value;
}

/** The text of a string, or of a template without substitutions. */
export function stringIn(node: Node): string | undefined {
  if (node.type === "TemplateLiteral" && node.expressions.length === 0)
    return node.quasis[0]!.value.cooked ?? undefined;
  return node.type === "Literal" && typeof node.value === "string" ? node.value : undefined;
}

export function isNonPublic({ accessibility, key }: ClassMember): boolean {
  return (
    accessibility === "private" || accessibility === "protected" || key.type === "PrivateIdentifier"
  );
}

/** Code that oxc rejects: see `mistakes.ts`. */
export interface Mistake extends ES.Span {
  /** The tree has a plain name in the place of this target. */
  readonly isReplaced?: true;
}
