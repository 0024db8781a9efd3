/**
 * A private member is reported as unused unless the checker has seen it read by the time that it has
 * checked the class's file. An earlier file counts for that, with brackets or with an error, and need
 * not spell the name.
 */
import { type Program, type SourceFile, ts, type TS } from "./api.js";

type Member = TS.NamedDeclaration & { readonly symbol: TS.Symbol };

/** Empty unless unused ones are errors. */
export function privateMembersOf(program: Program, file: SourceFile): TS.Symbol[] {
  const { noUnusedLocals } = program.getCompilerOptions();
  if (!noUnusedLocals || file.isDeclarationFile || !file.text.includes("private")) return [];
  const checker = program.getTypeChecker();
  const members: TS.Symbol[] = [];
  const visit = (node: TS.Node): void => {
    const modifiers = ts.canHaveModifiers(node) ? ts.getModifiers(node) : undefined;
    if (
      !ts.isConstructorDeclaration(node) &&
      modifiers?.some(({ kind }) => kind === ts.SyntaxKind.PrivateKeyword)
    )
      members.push(checker.getMergedSymbol((node as Member).symbol));
    ts.forEachChild(node, visit);
  };
  visit(file);
  return members;
}
