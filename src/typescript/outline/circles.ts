/**
 * A body that returns no value is `void`, and a member that stands apart decides nothing, unless they
 * close a circle of inference. All on that circle is then `any`. That is an error, which the check of
 * the edited file finds (`stages/circles.ts`). This tells where it could go unreported.
 */
import { contains, isFunction, type Node, unwrapped } from "./tree.js";

/** To learn whether its end can be reached, the checker looks into these statements. */
export function mayBeEvaluated(voidBody: Node): boolean {
  const isLookedInto = (node: Node): boolean =>
    node.type === "SwitchStatement" ||
    node.type === "SequenceExpression" ||
    (node.type === "ExpressionStatement" && unwrapped(node.expression).type === "CallExpression");
  return contains(voidBody, isLookedInto, isFunction);
}

/** Whether a comment such as `@ts-ignore` may take away an error between these offsets. */
export function mayBeSilenced(text: string, start: number, end: number): boolean {
  const lineStart = (at: number): number => (at <= 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1);
  let from = lineStart(start);
  // It holds across blank lines and line comments.
  for (let isPassed = true; isPassed && from > 0;) {
    const above = lineStart(from - 1);
    isPassed = /^\s*(\/\/|$)/.test(text.slice(above, from));
    from = above;
  }
  return text.slice(from, end).includes("@ts-");
}
