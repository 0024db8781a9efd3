/**
 * In `[{ a: 1 }, { b: 1 }]` each object is filled up with the other's properties, as `b?: undefined`. The
 * checker makes one such filler for each name, from the first property of that name that it meets in any file,
 * and copies whether that is readonly, how it is spelled, and its comment.
 */
import { type Checker, type Program, ts, type TS } from "./api.js";

const PRINTED = /([^\s{;]+)\?: (?:undefined|never)\b/g;
const unusualNames = new WeakMap<TS.SourceFile, ReadonlySet<string>>();

/** The names of what may be fillers in printed types. */
export function fillersIn(text: string): string[] {
  return text.includes("?: ") ? Array.from(text.matchAll(PRINTED), (match) => match[1]!) : [];
}

/** The names of the fillers that a file assigns to or deletes. For after its check. */
export function writtenFillers(file: TS.SourceFile, checker: Checker): string[] {
  const names: string[] = [];
  const visit = (node: TS.Node): void => {
    if (isWrittenAccess(node)) {
      const { name, argumentExpression } = node as { name?: TS.Node; argumentExpression?: TS.Node };
      const symbol = name && checker.getSymbolAtLocation(name);
      if (argumentExpression || (symbol && isOptionalInLiteral(symbol))) {
        const fillers = fillersOf(checker.getTypeAtLocation(node.expression), checker);
        names.push(...fillers.filter((other) => !symbol || other === symbol.name));
      }
    }
    ts.forEachChild(node, visit);
  };
  if (!file.isDeclarationFile) visit(file);
  return names;
}

/** Whether the filler of this name may come out otherwise in another order of checking. */
export function mayVary(name: string, program: Program): boolean {
  return (
    !/^[\w$]+$/.test(name) ||
    program.getSourceFiles().some((file) => unusualNamesIn(file, name).has(name))
  );
}

function isWrittenAccess(node: TS.Node): node is TS.AccessExpression {
  return (
    (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node)) &&
    (ts.isAssignmentTarget(node) || ts.isDeleteTarget(node))
  );
}

function isOptionalInLiteral({ flags, declarations = [] }: TS.Symbol): boolean {
  return (
    (flags & ts.SymbolFlags.Optional) !== 0 &&
    declarations.some(({ parent }) => ts.isObjectLiteralExpression(parent))
  );
}

/** A spread or a mapped type makes copies of them, which count too. */
function fillersOf(type: TS.Type, checker: Checker): string[] {
  const { Anonymous, Mapped } = ts.ObjectFlags;
  if (type.isUnionOrIntersection()) return type.types.flatMap((one) => fillersOf(one, checker));
  if (!((type as TS.ObjectType).objectFlags & (Anonymous | Mapped))) return [];
  const { Undefined, Any } = ts.TypeFlags;
  return checker
    .getPropertiesOfType(type)
    .filter(isOptionalInLiteral)
    .filter((symbol) => checker.getTypeOfSymbol(symbol).flags & (Undefined | Any))
    .map(({ name }) => name);
}

function unusualNamesIn(file: TS.SourceFile, wanted: string): ReadonlySet<string> {
  if (file.isDeclarationFile || !file.text.includes(wanted)) return new Set();
  if (unusualNames.has(file)) return unusualNames.get(file)!;
  const names = new Set<string>();
  const visit = (node: TS.Node): void => {
    const context = ts.isObjectLiteralExpression(node) ? contextOf(node) : "alone";
    for (const member of context === "alone"
      ? []
      : (node as TS.ObjectLiteralExpression).properties) {
      const { name } = member;
      const isPlain =
        context === "plain" &&
        !ts.isAccessor(member) &&
        name?.kind === ts.SyntaxKind.Identifier &&
        !file.text.slice(member.pos, name.end).includes("/**");
      if (name && !isPlain) names.add(name.getText(file).replace(/^["'[]+|["'\]]+$/g, ""));
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  unusualNames.set(file, names);
  return names;
}

/** "alone" if no other literal can stand beside it in a union, and "constant" if it may be readonly. */
function contextOf(literal: TS.Node): "alone" | "constant" | "plain" {
  let [isConstant, hasOthers] = [false, false];
  let node = literal.parent;
  for (; ; node = node.parent) {
    if (ts.isAssertionExpression(node)) isConstant ||= ts.isConstTypeReference(node.type);
    else if (ts.isArrayLiteralExpression(node)) hasOthers ||= node.elements.length > 1;
    else if (ts.isConditionalExpression(node) || ts.isBinaryExpression(node)) hasOthers = true;
    else if (ts.isReturnStatement(node) || ts.isYieldExpression(node)) hasOthers = true;
    else if (ts.isCallExpression(node) || ts.isNewExpression(node)) break;
    else if (ts.isVariableDeclaration(node) || ts.isStatement(node)) break;
    else if (ts.isSourceFile(node)) break;
    // In JavaScript a comment may assert it.
    else if (ts.isParenthesizedExpression(node))
      isConstant ||= /\{\s*const\s*\}/.test(
        node.getSourceFile().text.slice(node.pos, node.getStart()),
      );
  }
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
    hasOthers ||= (node.arguments?.filter(ts.isObjectLiteralExpression).length ?? 0) > 1;
    // A `const` type parameter asserts it.
    isConstant = true;
  }
  return !hasOthers ? "alone" : isConstant ? "constant" : "plain";
}
