/**
 * The initializer of a field must not read a property that is declared further down its file (TS2729). For
 * a filler (`filler-cache.ts`) the checker goes by the first property of that name, wherever that is.
 */
import { ts, type TS } from "./api.js";

/** A keyword that is written with escapes is an error of syntax. */
const MAY_HAVE_CLASS = /\bclass\b/;

/** The names that initializers read of objects, where something of that name is declared later in the file. */
export function earlyReadsIn(file: TS.SourceFile): TS.MemberName[] {
  if (!MAY_HAVE_CLASS.test(file.text)) return [];
  const reads: TS.MemberName[] = [];
  const lastEnds = new Map<string, number>();
  const visit = (node: TS.Node, within: "field" | "block" | undefined): void => {
    if (ts.isPropertyAccessExpression(node) || ts.isQualifiedName(node)) {
      if (within) reads.push(ts.isQualifiedName(node) ? node.right : node.name);
    } else {
      const { symbol } = node as { symbol?: TS.Symbol };
      if (symbol) lastEnds.set(symbol.name, Math.max(node.end, lastEnds.get(symbol.name) ?? 0));
      if (ts.isComputedPropertyName(node)) lastEnds.set("", node.parent.end);
    }
    if (ts.isPropertyDeclaration(node)) within = "field";
    else if (ts.isClassStaticBlockDeclaration(node)) within = "block";
    else if (within === "field" && ts.isBlock(node)) within = undefined;
    ts.forEachChild(node, (child) => visit(child, within));
  };
  visit(file, undefined);
  return reads.filter(({ text, pos }) =>
    [text, ""].some((name) => (lastEnds.get(name) ?? 0) > pos),
  );
}
