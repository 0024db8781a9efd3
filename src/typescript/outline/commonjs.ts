/**
 * The forms of CommonJS that are outlined. All statements that export make one declaration, as an
 * `export =` does, so an importer depends on the module as a whole.
 */
import { EXPORTS } from "./declaration-key.js";
import { accessOf } from "./names.js";
import {
  type ES,
  forEachChild,
  isFunction,
  isImmediateCall,
  memberName,
  type Node,
  NotUnderstood,
  unwrapped,
} from "./tree.js";

/** `exports.a = …`, `module.exports.a = …` or `module.exports = …`. */
export function exportAssignmentOf(statement: Node): ES.AssignmentExpression | undefined {
  const node = statement.type === "ExpressionStatement" ? statement.expression : undefined;
  if (node?.type !== "AssignmentExpression" || node.operator !== "=") return undefined;
  return EXPORTS.test(dottedName(node.left)) ? node : undefined;
}

/** The functions that such a statement exports, by the name under which it does. */
export function exportedFunctions({ left, right }: ES.AssignmentExpression): [string, Node][] {
  const name = dottedName(left);
  if (isFunction(right)) return [[name, right]];
  const properties =
    name === "module.exports" && right.type === "ObjectExpression" ? right.properties : [];
  return properties.flatMap((property): [string, Node][] =>
    property.type === "Property" &&
    property.kind === "init" &&
    !property.computed &&
    property.key.type === "Identifier" &&
    isFunction(property.value)
      ? [[`${name}.${memberName(property)}`, property.value]]
      : [],
  );
}

/** Before 7, such an export has the type that the control flow gives it at the end of the file. */
export function refuseRepeatedExports(body: readonly Node[]): void {
  const names = body
    .flatMap((statement) => exportAssignmentOf(statement) ?? [])
    .map(({ left }) => dottedName(left).replace(/^module\./, ""));
  if (new Set(names).size < names.length)
    throw new NotUnderstood("an export that is assigned twice");
}

/** Any other use of `exports` may add to them, or see them before they are complete. */
export function refuseOtherExports(statement: Node): void {
  const visit = (node: Node, isDeferred: boolean, isWritten = false): void => {
    const owner = accessOf(node)?.owner;
    const isRead = owner !== undefined && isExports(owner) && isDeferred && !isWritten;
    if (isRead) return visitKey(node, isDeferred);
    const isPlainMember =
      owner && isNamed(owner, "module") && dottedName(node) !== "" && !isExports(node);
    if (isPlainMember) return;
    if (isExports(node) || isNamed(node, "module"))
      throw new NotUnderstood("a use of exports that may add to them");
    forEachChild(node, (child) => {
      if (isNameOfMember(node, child)) return;
      const isTarget =
        (node.type === "AssignmentExpression" && child === node.left) ||
        node.type === "ExpressionStatement" ||
        (isWritten && child === owner);
      const runsAtOnce = isImmediateCall(node) && child === (node as ES.CallExpression).callee;
      if (runsAtOnce) forEachChild(unwrapped(child), (inner) => visit(inner, isDeferred));
      else visit(child, isDeferred || isFunction(node), isTarget);
    });
  };
  const visitKey = (node: Node, isDeferred: boolean): void =>
    node.type === "MemberExpression" && node.computed
      ? visit(node.property, isDeferred)
      : undefined;
  visit(exportAssignmentOf(statement)?.right ?? statement, false);
}

/** Whether this is the `b` of `a.b` or of `{ b: 1 }`, which names no variable. */
export function isNameOfMember(parent: Node, child: Node): boolean {
  if (parent.type === "MemberExpression") return !parent.computed && child === parent.property;
  if (parent.type === "Property" && parent.shorthand) return false;
  return "key" in parent && child === parent.key && memberName(parent) !== undefined;
}

function isExports(node: Node): boolean {
  return (
    isNamed(node, "exports") ||
    (node.type === "MemberExpression" && dottedName(node) === "module.exports")
  );
}

function isNamed(node: Node, name: string): boolean {
  return node.type === "Identifier" && node.name === name;
}

/** Empty for anything but `a.b.c`. */
function dottedName(node: Node): string {
  if (node.type === "Identifier") return node.name;
  if (node.type !== "MemberExpression" || node.computed) return "";
  const [owner, name] = [dottedName(node.object), accessOf(node)!.name];
  return owner && name ? `${owner}.${name}` : "";
}
