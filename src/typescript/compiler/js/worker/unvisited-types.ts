/**
 * A file's own check does not visit all the types in its JSDoc comments: not the members of a `@type` on a
 * property, for one, nor any of a `@callback`. An error there shows, and a name there counts as used, only
 * if an earlier file makes the checker look.
 */
import { type Program, type SourceFile, ts, type TS } from "./api.js";
import type { UseMarks } from "./use-marks.js";

/**
 * "latent": a look from outside would change the file's errors. "settled": none would from here on, but
 * an earlier one may have. "none": no look can have made a difference.
 */
export type CommentEffect = "latent" | "settled" | "none";

interface Documented extends TS.Node {
  readonly jsDoc?: readonly TS.JSDoc[];
  readonly symbol?: TS.Symbol;
}

/** For a file whose diagnostics have been taken: it resolves all those types. */
export function effectOfComments(
  program: Program,
  file: SourceFile,
  marks: UseMarks,
): CommentEffect {
  const { checkJs, noUnusedLocals, noUnusedParameters } = program.getCompilerOptions();
  const isWanted = file.checkJsDirective?.enabled ?? checkJs;
  if (!(file.flags & ts.NodeFlags.JavaScriptFile) || !isWanted) return "none";
  const checker = program.getTypeChecker();
  const tags = nodesIn(file)
    .flatMap(({ jsDoc = [] }) => jsDoc.flatMap((comment) => comment.tags ?? []))
    .filter(mayGiveType);
  const nodes = tags.flatMap(nodesIn);
  const errors = [...checker.getDiagnostics(file)];

  marks.recent.clear();
  for (const node of nodes) resolve(node, checker);
  const isLocal = (symbol: object | undefined): boolean => isLocalTo(file, symbol as TS.Symbol);
  const hasUnused = errors.some(({ reportsUnnecessary }) => reportsUnnecessary);
  const raisesMore = checker.getDiagnostics(file).length > errors.length;
  if (raisesMore || (hasUnused && [...marks.recent].some(isLocal))) return "latent";

  const isInTag = ({ start = 0 }: TS.Diagnostic): boolean =>
    tags.some(({ pos, end }) => pos <= start && start < end);
  const namesLocal = (node: TS.Node): boolean =>
    ts.isIdentifier(node) &&
    !ts.isJSDocParameterTag(node.parent) &&
    isLocal(checker.resolveName(node.text, node, ts.SymbolFlags.All, true));
  const mayHideUnused = (noUnusedLocals || noUnusedParameters) && nodes.some(namesLocal);
  return errors.some(isInTag) || mayHideUnused ? "settled" : "none";
}

function resolve(node: Documented, checker: TS.TypeChecker): void {
  const { symbol } = node;
  const isType =
    ts.isTypeNode(node) &&
    !ts.isConstTypeReference(node) &&
    !ts.isExpressionWithTypeArguments(node);
  if (isType) checker.getTypeFromTypeNode(node);
  if (ts.isFunctionLike(node)) checker.getSignatureFromDeclaration(node)?.getReturnType();
  if (symbol?.valueDeclaration === node) checker.getTypeOfSymbol(symbol);
}

function nodesIn(root: TS.Node): Documented[] {
  const nodes = [root];
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));
  return nodes;
}

/** Nothing ever looks into the others, and real code has many names there that mean nothing. */
function mayGiveType(tag: TS.JSDocTag): boolean {
  if (ts.isJSDocParameterTag(tag) || ts.isJSDocReturnTag(tag))
    return ts.getHostSignatureFromJSDoc(tag) !== undefined;
  return tag.kind !== ts.SyntaxKind.JSDocThrowsTag;
}

/** What is exported has a parent, and is never unused. */
function isLocalTo(
  file: SourceFile,
  symbol: (TS.Symbol & { parent?: unknown }) | undefined,
): boolean {
  return !symbol?.parent && symbol?.declarations?.[0]?.getSourceFile() === file;
}
