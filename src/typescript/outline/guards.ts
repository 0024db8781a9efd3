/** A guard can give `ns.f` any type, also one that looks at `ns`. This finds the members that one may narrow. */
import type { ImportUse } from "./model.js";
import { accessOf } from "./names.js";
import { forEachChild, isFunction, type Node, unwrapped } from "./tree.js";

/** @param uses Those of the whole file. */
export function guardedCallees(body: readonly Node[], uses: readonly ImportUse[]): Set<string> {
  if (!uses.some(({ view }) => view === "callee")) return new Set();
  const uncalled = new Set(
    uses.flatMap(({ path, view }) => (view === "callee" ? path.slice(0, -1) : path)),
  );
  const names = uses
    .flatMap(({ path, view }) => (view === "callee" ? path.slice(-1) : []))
    .filter((name) => uncalled.has(name));
  // Few files have any, so most are spared the walk.
  const guarded = names.length > 0 ? guardedMembers(body) : undefined;
  return new Set(names.filter((name) => guarded!.has(name)));
}

/** The names of the members that stand within a condition, and are not just called there. */
function guardedMembers(body: readonly Node[]): Set<string> {
  const names = new Set<string>();
  const visit = (node: Node, isInCondition: boolean, isCalled = false): void => {
    const name = isInCondition && !isCalled ? accessOf(node)?.name : undefined;
    if (name !== undefined) names.add(name);
    const isWithin = isInCondition && !isFunction(node);
    const callee = node.type === "CallExpression" ? node.callee : undefined;
    forEachChild(node, (child) =>
      visit(child, isWithin || mayNarrow(node, child), child === callee),
    );
  };
  for (const statement of body) visit(statement, false);
  return names;
}

function mayNarrow(parent: Node, child: Node): boolean {
  switch (parent.type) {
    case "IfStatement":
    case "WhileStatement":
    case "DoWhileStatement":
    case "ConditionalExpression":
    case "SwitchCase":
      return child === parent.test;
    case "SwitchStatement":
      return child === parent.discriminant;
    case "ForStatement":
      return child !== parent.body;
    case "LogicalExpression":
    case "SequenceExpression":
      return true;
    // It may be an assertion.
    case "ExpressionStatement":
      return unwrapped(child).type === "CallExpression";
    // A constant may stand for a condition.
    case "VariableDeclarator":
      return !parent.id.typeAnnotation;
    default:
      return false;
  }
}
