import { contains, type Node, NotUnderstood } from "./tree.js";

/** Messages quote a name as it is written, and the tree has only what that means. */
export function refuseEscapedNames(body: readonly Node[], text: string): void {
  const isEscaped = (node: Node): boolean =>
    (node.type === "Identifier" && !text.startsWith(node.name, node.start)) ||
    (node.type === "PrivateIdentifier" && !text.startsWith(node.name, node.start + 1));
  if (text.includes("\\u") && body.some((statement) => contains(statement, isEscaped)))
    throw new NotUnderstood("a name with an escape");
}
