/**
 * The DOM's types lead to `typeof globalThis`, which has every global variable as a property. A new one
 * matters only to code that names it, or that holds that object and may go through all of its keys.
 */
import type { Node } from "./tree.js";

/** The variables and properties of the default libraries that have that type. */
export const GLOBAL_OBJECTS: ReadonlySet<string> = new Set(["window", "self", "defaultView"]);

/** Whether it can get at such a property, or at the object as a receiver, without naming either. */
export function mayListKeys(node: Node): boolean {
  switch (node.type) {
    case "TSTypeOperator":
      return node.operator === "keyof";
    case "Identifier":
      return node.name === "this" && Boolean(node.typeAnnotation);
    case "ObjectExpression":
    case "ObjectPattern":
      return node.properties.some(({ type }) => type !== "Property");
    case "JSXSpreadAttribute":
    case "TSThisType":
      return true;
    default:
      return false;
  }
}
