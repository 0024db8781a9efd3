/** The parser's syntax tree, seen loosely: the walkers treat most kinds of node alike. */
import { visitorKeys } from "oxc-parser";
import type { SpecifierKey } from "./model.js";

// oxlint-disable-next-line typescript/no-explicit-any -- any field of any of some 170 node types
export type Node = { readonly type: string; readonly [field: string]: any };

/** Thrown for a construct that the outline does not model. The file is then opaque. */
export class NotUnderstood extends Error {}

export function forEachChild(node: Node, visit: (child: Node) => void): void {
  const keys = visitorKeys[node.type];
  if (keys === undefined) throw new NotUnderstood(node.type);
  for (const key of keys) {
    const child: Node | (Node | null)[] | null | undefined = node[key];
    if (!Array.isArray(child)) {
      if (child) visit(child);
    } else {
      for (const item of child) if (item) visit(item);
    }
  }
}

/** Whether any node below, short of those that `stop` accepts, passes the test. */
export function contains(
  root: Node,
  test: (node: Node) => boolean,
  stop?: (node: Node) => boolean,
): boolean {
  let found = false;
  const visit = (node: Node): void => {
    if (found || (found = test(node)) || (node !== root && stop?.(node))) return;
    forEachChild(node, visit);
  };
  visit(root);
  return found;
}

export function isFunction(node: Node): boolean {
  const { type } = node;
  return (
    type === "ArrowFunctionExpression" ||
    type === "FunctionExpression" ||
    type === "FunctionDeclaration"
  );
}

/** The names that a parameter, a declarator or the target of an assignment binds. */
export function boundNames(pattern: Node | null, names: string[] = []): string[] {
  switch (pattern?.type) {
    case "Identifier":
      names.push(pattern.name);
      break;
    case "ObjectPattern":
      for (const part of pattern.properties) boundNames(part.value ?? part, names);
      break;
    case "ArrayPattern":
      for (const element of pattern.elements) boundNames(element, names);
      break;
    case "AssignmentPattern":
      return boundNames(pattern.left, names);
    case "RestElement":
      return boundNames(pattern.argument, names);
    case "TSParameterProperty":
      return boundNames(pattern.parameter, names);
  }
  return names;
}

/** The name of a member, unless it is computed. */
export function memberName({ key, computed }: Node): string | undefined {
  if (!key || computed) return undefined;
  return key.type === "PrivateIdentifier" ? `#${key.name}` : String(key.name ?? key.value);
}

export function isNonPublic(member: Node): boolean {
  const { accessibility, key } = member;
  return (
    accessibility === "private" ||
    accessibility === "protected" ||
    key?.type === "PrivateIdentifier"
  );
}

export function exportName(node: Node): string {
  if (node.value === "") throw new NotUnderstood("an export without a name");
  return node.name ?? node.value;
}

export function specifierKey(
  source: Node,
  usage: string,
  attributes?: Node[] | null,
): SpecifierKey {
  const text: string = source.value ?? source.quasis[0].value.cooked;
  if (text.includes("\n")) throw new NotUnderstood("a specifier with a line break");
  const extra = (attributes ?? []).map((a) => ` ${exportName(a.key)}=${a.value.value}`).join("");
  return usage || extra ? `${text}\n${usage}${extra}` : text;
}
