/**
 * A file's own check does not visit all the types that are written in it: not the type arguments of an
 * import type, and in JSDoc not the members of a `@type` on a property, for one, nor any of a `@callback`.
 * An error there shows, and a name there counts as used, only if an earlier file makes the checker look.
 */
import { type Program, type SourceFile, ts, type TS } from "./api.js";
import type { LoadedProject } from "./project.js";
import { isWithin, nodesIn } from "./units.js";
import { UseMarks, withUseMarks } from "./use-marks.js";

/**
 * "latent": a look from outside would change the file's errors. "settled": none would from here on, but
 * an earlier one may have. "none": no look can have made a difference.
 */
type Effect = "latent" | "settled" | "none";

interface Documented extends TS.Node {
  readonly jsDoc?: readonly TS.JSDoc[];
  readonly symbol?: TS.Symbol;
}

/** The one error about unused names that is not marked as such. */
const ALL_TYPE_PARAMETERS_UNUSED = 6205;

/** Each takes a new checker. Beyond these, a check in one piece is cheaper. */
const MAX_SECOND_LOOKS = 16;

/** For one checker. */
export class UnvisitedTypes {
  /** A look changes what the next one finds, so each file gets one. */
  private readonly verdicts = new Map<SourceFile, boolean>();
  private secondLooks = 0;

  constructor(
    private readonly project: LoadedProject,
    private readonly program: Program,
    private readonly marks: UseMarks,
  ) {}

  /** If so, the checker has made types and seen uses that tsc's has not. */
  get hasLooked(): boolean {
    return this.verdicts.size > 0;
  }

  /**
   * For a file whose diagnostics have been taken.
   * @param mayHaveEntered Whether the checker may have looked into the file for the sake of another.
   */
  hideErrors(file: SourceFile, mayHaveEntered: () => boolean): boolean {
    const roots = [...typeArgumentsOfImports(file), ...typedTags(this.program, file)];
    if (roots.length === 0) return false;
    if (!this.verdicts.has(file)) {
      const effect = effectOf(roots, this.program, file, this.marks);
      const isUnclear = effect === "settled" && mayHaveEntered();
      this.verdicts.set(file, isUnclear ? this.lookAgain(roots, file) : effect === "latent");
    }
    return this.verdicts.get(file)!;
  }

  /** Only a checker that sees the file first can tell what its own check does. */
  private lookAgain(roots: readonly TS.Node[], file: SourceFile): boolean {
    if (++this.secondLooks > MAX_SECOND_LOOKS) return true;
    const [twin, marks] = [this.project.twin(), new UseMarks()];
    if (twin.getSourceFile(file.fileName) !== file) return true;
    return withUseMarks(marks, () => effectOf(roots, twin, file, marks) === "latent");
  }
}

/** It resolves all the types under the roots. */
function effectOf(
  roots: readonly TS.Node[],
  program: Program,
  file: SourceFile,
  marks: UseMarks,
): Effect {
  const checker = program.getTypeChecker();
  const nodes = roots.flatMap(nodesIn);
  const errors = [...checker.getDiagnostics(file)];

  marks.recent.clear();
  for (const node of nodes) resolve(node, checker);
  const isLocal = (symbol: object | undefined): boolean => isLocalTo(file, symbol as TS.Symbol);
  const hasUnused = errors.some(
    ({ code, reportsUnnecessary }) => reportsUnnecessary || code === ALL_TYPE_PARAMETERS_UNUSED,
  );
  const raisesMore = checker.getDiagnostics(file).length > errors.length;
  if (raisesMore || (hasUnused && [...marks.recent].some(isLocal))) return "latent";

  const isInRoots = ({ start = 0 }: TS.Diagnostic): boolean =>
    roots.some((root) => isWithin(root, start));
  const namesLocal = (node: TS.Node): boolean =>
    ts.isIdentifier(node) &&
    !ts.isJSDocParameterTag(node.parent) &&
    isLocal(checker.resolveName(node.text, node, ts.SymbolFlags.All, true));
  const { noUnusedLocals, noUnusedParameters } = program.getCompilerOptions();
  const reportsUnused = (noUnusedLocals || noUnusedParameters) && !file.isDeclarationFile;
  return errors.some(isInRoots) || (reportsUnused && nodes.some(namesLocal)) ? "settled" : "none";
}

function typeArgumentsOfImports({ imports }: SourceFile): TS.Node[] {
  return imports.flatMap(({ parent: { parent: node } }) =>
    ts.isImportTypeNode(node) ? (node.typeArguments ?? []) : [],
  );
}

function typedTags(program: Program, file: SourceFile): TS.Node[] {
  const isWanted = file.checkJsDirective?.enabled ?? program.getCompilerOptions().checkJs;
  if (!(file.flags & ts.NodeFlags.JavaScriptFile) || !isWanted) return [];
  return nodesIn(file)
    .flatMap(({ jsDoc = [] }: Documented) => jsDoc.flatMap((comment) => comment.tags ?? []))
    .filter(mayGiveType);
}

/** Nothing ever looks into the others, and real code has many names there that mean nothing. */
function mayGiveType(tag: TS.JSDocTag): boolean {
  if (ts.isJSDocParameterTag(tag) || ts.isJSDocReturnTag(tag))
    return ts.getHostSignatureFromJSDoc(tag) !== undefined;
  return tag.kind !== ts.SyntaxKind.JSDocThrowsTag;
}

/** Asks all that the checker works out only when it is needed. */
function resolve(node: Documented, checker: TS.TypeChecker): void {
  const { symbol } = node;
  if (symbol?.valueDeclaration === node) checker.getTypeOfSymbol(symbol);
  if (ts.isFunctionLike(node)) checker.getSignatureFromDeclaration(node)?.getReturnType();
  if (symbol && ts.isTypeParameterDeclaration(node)) {
    const parameter = checker.getDeclaredTypeOfSymbol(symbol);
    checker.getBaseConstraintOfType(parameter);
    checker.getDefaultFromTypeParameter(parameter);
  }
  const isConstOrBase = ts.isConstTypeReference(node) || ts.isExpressionWithTypeArguments(node);
  if (!ts.isTypeNode(node) || isConstOrBase) return;
  const type = checker.getTypeFromTypeNode(node);
  if (ts.isTypeLiteralNode(node) || ts.isMappedTypeNode(node)) checker.getPropertiesOfType(type);
}

/** An export is never unused. It has a parent, as a class's type parameter does too. */
function isLocalTo(file: SourceFile, symbol?: TS.Symbol & { parent?: unknown }): boolean {
  if (symbol?.declarations?.[0]?.getSourceFile() !== file) return false;
  return !symbol.parent || (symbol.flags & ts.SymbolFlags.TypeParameter) !== 0;
}
