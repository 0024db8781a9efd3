/**
 * The checker works out an enum's values when it first needs one, and takes a member that it is
 * still working on for unknown. Where enums refer to each other, their values therefore depend on
 * which of them it meets first.
 */
import { type Checker, type Program, ts, type TS } from "./api.js";

const computedEnums = new WeakMap<TS.SourceFile, TS.EnumDeclaration[]>();

/** It only looks names up, and so leaves the checker's types in their order. */
export function hasEnumCircle(program: Program): boolean {
  const checker = program.getTypeChecker();
  const isOpen = new Map<TS.Node, boolean>();
  const leadsBack = (declaration: TS.Node): boolean => {
    if (isOpen.has(declaration)) return isOpen.get(declaration)!;
    isOpen.set(declaration, true);
    const found = namesIn(declaration)
      .flatMap((name) => symbolOf(name, checker)?.declarations ?? [])
      .map((target) => (ts.isEnumMember(target) ? target.parent : target))
      .some((target) => target !== declaration && leadsBack(target));
    isOpen.set(declaration, false);
    return found;
  };
  return program.getSourceFiles().some((file) => {
    if (!computedEnums.has(file)) computedEnums.set(file, enumsIn(file));
    return computedEnums.get(file)!.some(leadsBack);
  });
}

/** Those that other files can see, and that have a name in some initializer. */
function enumsIn(node: TS.Node | undefined): TS.EnumDeclaration[] {
  if (node === undefined) return [];
  if (ts.isEnumDeclaration(node)) return namesIn(node).length > 0 ? [node] : [];
  if (ts.isModuleDeclaration(node)) return enumsIn(node.body);
  return ts.isSourceFile(node) || ts.isModuleBlock(node) ? node.statements.flatMap(enumsIn) : [];
}

/** The names and accesses in the constant expressions of an enum or a variable. */
function namesIn(node: TS.Node | undefined): TS.Node[] {
  if (node === undefined) return [];
  if (ts.isEnumDeclaration(node)) return node.members.flatMap(namesIn);
  if (ts.isEnumMember(node) || ts.isVariableDeclaration(node)) return namesIn(node.initializer);
  if (ts.isBinaryExpression(node)) return [node.left, node.right].flatMap(namesIn);
  if (ts.isPrefixUnaryExpression(node)) return namesIn(node.operand);
  if (ts.isTemplateExpression(node)) return node.templateSpans.flatMap(namesIn);
  if (ts.isParenthesizedExpression(node) || ts.isTemplateSpan(node))
    return namesIn(node.expression);
  if (ts.isElementAccessExpression(node)) return [node.expression];
  return ts.isIdentifier(node) || ts.isPropertyAccessExpression(node) ? [node] : [];
}

function symbolOf(name: TS.Node, checker: Checker): TS.Symbol | undefined {
  let symbol: TS.Symbol | undefined;
  if (ts.isIdentifier(name)) {
    const { Value, Namespace } = ts.SymbolFlags;
    symbol = checker.resolveName(name.text, name, Value | Namespace, false);
  } else if (ts.isPropertyAccessExpression(name)) {
    const owner = symbolOf(name.expression, checker);
    symbol = owner && checker.tryGetMemberInModuleExports(name.name.text, owner);
  }
  return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}
