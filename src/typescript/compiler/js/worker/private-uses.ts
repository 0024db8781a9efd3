/**
 * A private member is reported as unused unless the checker has seen it read by the time that it has
 * checked the class's file. An earlier file counts for that, with brackets or with an error, and need
 * not spell the name.
 */
import { type Program, type SourceFile, ts, type TS } from "./api.js";

/** The nodes that read the value of any expression in them. */
const READERS: ReadonlySet<TS.SyntaxKind> = new Set([
  ts.SyntaxKind.ArrowFunction,
  ts.SyntaxKind.CallExpression,
  ts.SyntaxKind.ConditionalExpression,
  ts.SyntaxKind.ElementAccessExpression,
  ts.SyntaxKind.NewExpression,
  ts.SyntaxKind.PropertyAccessExpression,
  ts.SyntaxKind.PropertyDeclaration,
  ts.SyntaxKind.ReturnStatement,
  ts.SyntaxKind.VariableDeclaration,
]);

type Member = TS.NamedDeclaration & { readonly symbol: TS.Symbol };

/**
 * Those that the file's own code is not sure to read. Empty unless unused ones are errors.
 *
 * @param wasRead Whether the file's own check has read it. That misses code that the checker had been led to before.
 */
export function unreadPrivatesOf(
  program: Program,
  file: SourceFile,
  wasRead: (member: TS.Symbol) => boolean,
): TS.Symbol[] {
  const { noUnusedLocals } = program.getCompilerOptions();
  if (!noUnusedLocals || file.isDeclarationFile || !file.text.includes("private")) return [];
  const checker = program.getTypeChecker();
  const members: TS.Symbol[] = [];
  const visit = (node: TS.Node): void => {
    const modifiers = ts.canHaveModifiers(node) ? ts.getModifiers(node) : undefined;
    // What is only declared is never reported.
    if (modifiers?.some(({ kind }) => kind === ts.SyntaxKind.DeclareKeyword)) return;
    // These flags have a JSDoc `@private` too.
    if (isMember(node) && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) {
      const member = checker.getMergedSymbol(node.symbol);
      if (!wasRead(member) && !isReadThroughThis(node)) members.push(member);
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return members;
}

function isMember(node: TS.Node): node is Member {
  return (ts.isClassElement(node) || ts.isParameter(node)) && node.name !== undefined;
}

/** Whether another member of its class has a plain `this.name` in a place that only reads. */
function isReadThroughThis(member: Member): boolean {
  const owner = ts.findAncestor(member, ts.isClassLike);
  const name = member.name && ts.isIdentifier(member.name) ? member.name.text : undefined;
  const isStatic = (node: TS.Declaration): boolean =>
    (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Static) !== 0;
  const reads = (node: TS.Node): boolean => {
    if (ts.isClassLike(node) || (ts.isFunctionLike(node) && !ts.isArrowFunction(node)))
      return false;
    const isAccess =
      ts.isPropertyAccessExpression(node) &&
      node.expression.kind === ts.SyntaxKind.ThisKeyword &&
      node.name.text === name;
    return isAccess ? READERS.has(node.parent.kind) : ts.forEachChild(node, reads) === true;
  };
  return (owner?.members ?? []).some((other) => {
    const { body, initializer, parameters } = other as {
      body?: TS.Node;
      initializer?: TS.Node;
      parameters?: unknown;
    };
    const code = body ?? initializer;
    const [first] = (parameters ?? []) as readonly TS.ParameterDeclaration[];
    const hasOwnThis = first?.name.getText() === "this";
    const isSibling = other.name?.getText() !== name && isStatic(other) === isStatic(member);
    return code !== undefined && isSibling && !hasOwnThis && reads(code);
  });
}
