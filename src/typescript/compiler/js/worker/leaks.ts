/**
 * A tie (`ties.ts`) leaks if it decides the inferred type of a declaration. The checker keeps that type, so
 * the code that uses the declaration rests on the tie without meeting it.
 */
import { type Program, type SourceFile, ts, type TS } from "./api.js";
import type { ContraryChecker } from "./contrary-checker.js";
import { structureOf } from "./structure-of-type.js";
import { holderOf, holdersIn, isUnderWrittenType, nodesIn } from "./units.js";

/** For one checker. */
export class Leaks {
  /** There is one whose uses cannot be followed, so any later result may rest on it. */
  isWide = false;
  private readonly compared = new Set<TS.Node>();
  private readonly leaking = new Set<TS.Node>();
  private readonly names = new Set<string>();

  /** @param onUse Is called whenever the checker takes the type of a declaration that leaks. */
  constructor(
    private readonly program: Program,
    private readonly contrary: ContraryChecker,
    private readonly onUse: () => void,
  ) {}

  get count(): number {
    return this.leaking.size;
  }

  /**
   * @param node Where a tie was met, or a leak used.
   * @param file The one that was being checked then.
   */
  follow(node: TS.Node, file: SourceFile | undefined): void {
    if (this.isWide || isUnderWrittenType(node)) return;
    const holder = holderOf(node);
    if (holder && (this.compared.has(holder) || !this.differsInType(holder))) return;
    const isNamed = holder && !ts.isExpression(holder) && typedNodesOf(holder)[0] === holder;
    const name = isNamed && (holder as TS.NamedDeclaration).name;
    // On the way to another file, the checker may have put the type into any third one.
    if (!name || !ts.isMemberName(name) || holder.getSourceFile() !== file) {
      this.isWide = true;
      return;
    }
    if (this.leaking.size === 0) this.watchUses();
    this.leaking.add(holder);
    this.names.add(name.text);
  }

  /** Where the checker may have used one before it was known: anywhere in its own file, and elsewhere by its name. */
  earlyUsesIn(file: SourceFile): TS.Node[] {
    if (![...this.names].some((name) => file.identifiers.has(name))) return [];
    const mentions = nodesIn(file).filter(
      (node) => ts.isMemberName(node) && this.names.has(node.text) && !isAlias(node.parent),
    );
    return this.mayBeIn(file) ? [...mentions, ...holdersIn(file)] : mentions;
  }

  mayBeIn(file: TS.SourceFile | undefined): boolean {
    return this.isWide || [...this.leaking].some((holder) => holder.getSourceFile() === file);
  }

  private differsInType(holder: TS.Node): boolean {
    this.compared.add(holder);
    const structureIn = (program: Program, node: TS.Node): string | undefined => {
      const checker = program.getTypeChecker();
      return structureOf(checker, checker.getTypeAtLocation(node), node);
    };
    return typedNodesOf(holder).some((node) => {
      const own = structureIn(this.program, node);
      return own === undefined || own !== this.contrary.ask((twin) => structureIn(twin, node));
    });
  }

  private watchUses(): void {
    const { internals } = this.program.getTypeChecker();
    const { getTypeOfSymbol } = internals;
    const leaks = (node: TS.Node): boolean => this.leaking.has(node);
    internals.getTypeOfSymbol = (symbol, checkMode) => {
      if (symbol.declarations?.some(leaks)) this.onUse();
      return getTypeOfSymbol(symbol, checkMode);
    };
  }
}

/** A pattern has no type. A constructor declares members by its parameters, and in JavaScript any member's code may. */
function typedNodesOf(holder: TS.Node): readonly TS.Node[] {
  if (ts.isVariableDeclaration(holder) && !ts.isIdentifier(holder.name))
    return nodesIn(holder.name)
      .filter(ts.isBindingElement)
      .map(({ name }) => name);
  if (ts.isClassElement(holder) && holder.flags & ts.NodeFlags.JavaScriptFile)
    return [holder.parent];
  return ts.isConstructorDeclaration(holder) ? holder.parameters : [holder];
}

function isAlias(node: TS.Node): boolean {
  return (
    ts.isImportOrExportSpecifier(node) || ts.isImportClause(node) || ts.isExportAssignment(node)
  );
}
