/** What one property would make of the filler of its name (`filler-cache.ts`), in a form that can be stored. */
import { nameCode } from "../../../outline/model.js";
import type { FillerForm } from "../order.js";
import { ts, type TS } from "./api.js";
import { keyOf } from "./files.js";
import type { Filler } from "./filler-cache.js";

const READONLY = 8;
/** Early releases print whatever comment the emitted file has at the position of another file's property. */
const TAKES_COMMENTS_BY_POSITION = String(ts.createTypeChecker).includes(
  "setCommentRange(node, propertySymbol.valueDeclaration)",
);

export function formOf(filler: Filler, options: TS.CompilerOptions): FillerForm {
  return [codeOf(filler), nameCode(lookOf(filler, options)), nameCode(meaningOf(filler))];
}

/** The name of a key that is a symbol ends in a number, which differs from one checker to the next. */
export function codeOf({ name }: Filler): number {
  return nameCode(name.replace(/^(__@.*)@\d+$/, "$1"));
}

function lookOf(
  { name, flags, declarations: [node] = [] }: Filler,
  { declaration, composite, stableTypeOrdering }: TS.CompilerOptions,
): string {
  const key = node && ts.getNameOfDeclaration(node);
  if (node === undefined || key === undefined) return name;
  const { text } = node.getSourceFile();
  // Its comment, its modifiers and its name, as they may be printed.
  const head = text.slice(node.pos, key.end).replace(/^(\s|\/\/.*)+/, "");
  const hasComment =
    head.includes("/*") ||
    ts.getTrailingCommentRanges(text, node.end)?.some(({ pos }) => text.startsWith("/*", pos));
  // A comment is printed only in the declarations of its own file.
  const showsPlace =
    stableTypeOrdering ||
    ((declaration || composite) && (hasComment || TAKES_COMMENTS_BY_POSITION));
  return JSON.stringify([head, flags & ts.SymbolFlags.Method, showsPlace ? placeOf(node) : null]);
}

/** Modifiers decide assignments and the identity of types, and pass through mapped types. A key's type is in any `keyof`. */
function meaningOf({ flags, links, valueDeclaration: node }: Filler): string {
  const { Readonly, Private, Protected } = ts.ModifierFlags;
  const { EnumLike, NumberLiteral } = ts.TypeFlags;
  const key = node && ts.getNameOfDeclaration(node);
  const keyFlags = links.nameType?.flags ?? 0;
  const member = keyFlags & EnumLike ? links.nameType!.symbol.valueDeclaration : undefined;
  return JSON.stringify([
    links.checkFlags & READONLY,
    flags & ts.SymbolFlags.Accessor,
    node ? ts.getCombinedModifierFlags(node) & (Readonly | Private | Protected) : 0,
    key?.kind === ts.SyntaxKind.NumericLiteral || (keyFlags & NumberLiteral) !== 0,
    member && placeOf(member),
  ]);
}

function placeOf(node: TS.Node): [file: string, position: number] {
  return [keyOf(node.getSourceFile().fileName), node.pos];
}
