/**
 * Whether a variable is ever assigned, and where last, decides types in code that only reads it. A
 * closure sees it narrowed, and `o[key]` narrows by it, only if nothing assigns it later or in a function.
 */
import type { Statements } from "./statements.js";
import { boundNames, contains, isFunction, type Node } from "./tree.js";

/** A text that changes whenever that may. It has whole statements, since a name in one may be another variable's. */
export function assignmentsTo(name: string, { body, text, flow, groups }: Statements): string {
  const textOf = ({ start, end }: Node): string => text.slice(start, end);
  const maySpell = (node: Node): boolean =>
    textOf(node).includes(name) || textOf(node).includes("\\u");
  const isAssignment = (node: Node): boolean => boundNames(targetOf(node)).includes(name);
  const placeOf = ({ end }: Node): unknown => [
    flow.filter(({ start }) => start < end).length,
    [...groups].flatMap(([key, { pieces }]) =>
      pieces.flatMap(({ node }, i) => (node.start >= end && maySpell(node) ? [[key, i]] : [])),
    ),
  ];
  const writers = body.filter((node) => maySpell(node) && contains(node, isAssignment));
  return JSON.stringify(
    writers.map((node) => [
      textOf(node),
      contains(node, isAssignment, isFunction) && placeOf(node),
    ]),
  );
}

function targetOf(node: Node): Node | null {
  switch (node.type) {
    case "AssignmentExpression":
    case "ForInStatement":
    case "ForOfStatement":
      return node.left;
    case "UpdateExpression":
      return node.argument;
    // The checker takes an export by name for an assignment.
    case "ExportSpecifier":
      return node.local;
    default:
      return null;
  }
}
