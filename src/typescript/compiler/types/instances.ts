/**
 * Two instances of one type without a name are two types if their type arguments differ. Where the
 * checker does not tell those, the members must show each of them.
 */
import { wordsIn } from "../../outline/words.js";
import {
  type CheckerType,
  NotListed,
  sourceOf,
  type SyntaxNode,
  type TypeReader,
} from "./reader.js";
import type { Shape, Shapes } from "./shapes.js";

const MAX_DEPTH = 6;

export async function refuseHiddenArguments(
  { enums }: TypeReader,
  shapes: Shapes,
  { target, nodes }: Shape,
): Promise<void> {
  const { TypeFlags, SymbolFlags } = enums;
  const symbol = await target!.symbol();
  // A type literal and a method are instantiated only by the parameters that they name.
  const namesOnly = ((symbol?.flags ?? 0) & (SymbolFlags.TypeLiteral | SymbolFlags.Method)) !== 0;
  const hidden = new Set(outerParameters(nodes![0]!, namesOnly, enums.SyntaxKind));
  // A union may swallow a type argument, and the others may come out alike for two.
  const mayHide =
    TypeFlags.Union | TypeFlags.Intersection | TypeFlags.Index | TypeFlags.IndexedAccess;
  const seen = new Set<CheckerType>();
  for (let level = [target!], depth = 0; hidden.size > 0; depth++) {
    const open = [...new Set(level)].filter((type) => !seen.has(type) && !(type.flags & mayHide));
    if (open.length === 0 || depth > MAX_DEPTH)
      throw new NotListed("an instance of a generic type that does not show its arguments");
    const found = await Promise.all(open.map((type) => shapes.of(type)));
    for (const type of open) {
      seen.add(type);
      const parameter = type.flags & TypeFlags.TypeParameter ? await type.symbol() : undefined;
      for (const node of (await parameter?.declarations(1)) ?? []) hidden.delete(node);
    }
    level = found.flatMap(({ children }, i) =>
      open[i]!.flags & TypeFlags.TypeParameter ? [] : children,
    );
  }
}

/** The declarations of the type parameters around a node. A class or an interface stands for its `this`. */
function outerParameters(
  node: SyntaxNode,
  namesOnly: boolean,
  kinds: TypeReader["enums"]["SyntaxKind"],
): SyntaxNode[] {
  const words = new Set(wordsIn(sourceOf(node).text.slice(node.pos, node.end)));
  // Without a written type, or under a `typeof`, any of them may come in.
  const takesAll = !namesOnly || words.has("typeof") || node.body !== undefined;
  const found: SyntaxNode[] = [];
  for (let outer = node.parent; outer; outer = outer.parent) {
    const { kind } = outer;
    if (kind === kinds.MappedType || kind === kinds.ConditionalType)
      throw new NotListed("a type within a mapped or conditional type");
    for (const parameter of outer.typeParameters ?? [])
      if (takesAll || words.has(parameter.name!.text!)) found.push(parameter);
    const hasThis =
      kind === kinds.ClassDeclaration ||
      kind === kinds.ClassExpression ||
      kind === kinds.InterfaceDeclaration;
    if (hasThis && (takesAll || words.has("this"))) found.push(outer);
  }
  return found;
}
