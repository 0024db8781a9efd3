/** The files that one checker has been through, and what of that may show in the errors of each. */
import { CIRCULAR, CIRCULAR_VALUE, OVER_LIMIT } from "../../order-codes.js";
import { SYMBOL_NUMBER } from "../../portable.js";
import type { Checked } from "../../program.js";
import { dialectOf } from "../dialect.js";
import type { OrderNotes } from "../order.js";
import { type Program, type SourceFile, ts, type TS } from "./api.js";
import { resultOf } from "./convert.js";
import { copiedClasses } from "./copied-members.js";
import { DeepComparisons } from "./deep-comparisons.js";
import { DeepInstantiations } from "./deep-instantiations.js";
import { hasEnumCircle } from "./enum-circles.js";
import { Fillers } from "./fillers.js";
import { declaresCrowdedJsxContainer } from "./jsx-containers.js";
import { LastingErrors } from "./lasting-errors.js";
import { earlierPartners } from "./merged-files.js";
import { declaresMisfitGlobal } from "./misfit-globals.js";
import { isMiss, MissedNames } from "./missed-names.js";
import { NestedTypes } from "./nested-types.js";
import { unreadPrivatesOf } from "./private-uses.js";
import type { LoadedProject } from "./project.js";
import { isChecked } from "./skipped.js";
import { hasConflictFromOutside } from "./star-conflicts.js";
import { reachedBeforeTheirTurn } from "./structure.js";
import { hasOverloadsFromUnion } from "./union-overloads.js";
import { UnionConstructors } from "./union-signatures.js";
import { UseMarks, withUseMarks } from "./use-marks.js";

/** Common errors that compare no two types: missing modules, members and arguments, and unused names. */
const NO_MISMATCH = new Set([
  2305, 2307, 2339, 2531, 2532, 2551, 2554, 2555, 2564, 2578, 2724, 6133, 6192, 6196, 7005, 7006,
  7016, 7031, 18046, 18047, 18048,
]);

export function mayBeMismatch(diagnostic: TS.Diagnostic): boolean {
  return !NO_MISMATCH.has(diagnostic.code) && !isMiss(diagnostic);
}

interface Visit {
  readonly missedNames: number;
  /** The private members that the file's own check did not read. */
  readonly unreadPrivates: readonly TS.Symbol[];
}

/** It makes the program's checker. All calls must come within `withUseMarks` for its `marks`. */
export class CheckedFiles {
  readonly marks = new UseMarks();
  readonly missed: MissedNames;
  readonly fillers: Fillers;
  /** The file that is being checked. */
  current: SourceFile | undefined;
  /** So far the checker has done just what tsc's does. */
  isInOrder = true;
  /** It has been asked for types or outputs, which may have led it into any file. */
  hasRoamed = false;
  /** A declaration has got its type from a comparison by variances that were still being measured. */
  hasResolvedMidway = false;
  private readonly dialect = dialectOf(ts.version);
  private readonly deep: readonly (DeepInstantiations | DeepComparisons)[];
  private readonly nested: NestedTypes;
  private readonly constructors: UnionConstructors;
  private readonly lastingErrors: LastingErrors;
  private readonly visits = new Map<SourceFile, Visit>();
  /** The files that tsc checks, in its order. */
  private readonly order: readonly SourceFile[];
  /** Names that the checker missed while it was made. They count for the first file. */
  private readonly missedAtStart: number;
  private doesEntryMatter: boolean | undefined;
  /** The files so far that went over a limit, be the error shown or not. */
  private readonly overLimit: string[] = [];

  constructor(
    private readonly project: LoadedProject,
    private readonly program: Program,
  ) {
    this.missed = new MissedNames(program);
    this.missedAtStart = withUseMarks(this.marks, () =>
      this.missed.count(() => program.getTypeChecker()),
    );
    this.fillers = new Fillers(program, () => this.current);
    const { internals } = program.getTypeChecker();
    this.deep = [new DeepInstantiations(internals), new DeepComparisons(internals)];
    this.nested = new NestedTypes(internals);
    this.constructors = new UnionConstructors(internals);
    this.lastingErrors = new LastingErrors(program);
    this.order = program
      .getSourceFiles()
      .filter((file) => isChecked(program, file) && !file.redirectInfo);
  }

  get hasPassedLimit(): boolean {
    return this.overLimit.length > 0;
  }

  /** The program keeps the diagnostics. */
  check(file: SourceFile): void {
    const { program, marks, visits } = this;
    if (visits.has(file) || !isChecked(program, file)) return;
    for (const partner of earlierPartners(program, file)) this.check(partner);
    this.isInOrder &&= this.order[visits.size] === file;
    marks.recent.clear();
    this.current = file;
    const counted = this.missed.count(() => program.getBindAndCheckDiagnostics(file));
    this.current = undefined;
    visits.set(file, {
      missedNames: counted + (visits.size === 0 ? this.missedAtStart : 0),
      unreadPrivates: unreadPrivatesOf(program, file, (member) => marks.recent.has(member)),
    });
    const raised = program.getTypeChecker().getDiagnostics(file);
    if (raised.some(({ code }) => OVER_LIMIT.has(code)))
      this.overLimit.push(this.project.files.programKey(file.fileName));
  }

  /** Looks into what the checker has met so far, for `mayRestOnAnyFile`. That may make types that tsc does not. */
  settle(): void {
    const { internals } = this.program.getTypeChecker();
    const { typeCount } = internals;
    this.nested.settle();
    this.isInOrder &&= internals.typeCount === typeCount;
  }

  /** Checks all that tsc does before the file of this name, and then that. */
  concludeInOrder(name: string): Checked {
    const file = this.program.getSourceFile(name)!;
    for (const earlier of this.order.slice(0, this.order.indexOf(file))) this.check(earlier);
    this.check(file);
    return this.conclude(file);
  }

  /** For a file that has been checked. */
  conclude(file: SourceFile): Checked {
    const { program } = this;
    const counted = this.visits.get(file)!.missedNames;
    const shown = this.diagnosticsOf(file);
    const checker = program.getTypeChecker();
    const missed = this.missed.notesOn(file, shown, counted);
    const raised = checker.getDiagnostics(file);
    const result = resultOf(this.project, shown);
    // An error without a file is raised once. Any later file might have raised it too.
    const dependsOnAll =
      missed.isUncertain || this.mayRestOnAnyFile() || checker.getGlobalDiagnostics().length > 0;
    const isUncertain =
      dependsOnAll ||
      declaresCrowdedJsxContainer(file, checker) ||
      declaresMisfitGlobal(file, checker, this.dialect) ||
      result.diagnostics.some(({ message }) => SYMBOL_NUMBER.test(message)) ||
      shown.some(({ code }) => OVER_LIMIT.has(code)) ||
      raised.some(({ code }) => CIRCULAR.has(code));
    const mismatches = this.dialect.explainsMismatchOnce && raised.some(mayBeMismatch);
    // A type parameter of a declaration that merges may be used in any body of another of its files.
    const partners = program.getCompilerOptions().noUnusedParameters
      ? earlierPartners(program, file)
      : [];
    const checkedAfter = [
      ...this.overLimit,
      ...partners
        .filter(({ isDeclarationFile }) => !isDeclarationFile)
        .map(({ fileName }) => this.project.files.programKey(fileName)),
    ];
    const notes: OrderNotes = {
      ...missed,
      ...this.fillers.notesOnCheck(file, shown),
      ...(isUncertain && { isUncertain }),
      ...(mismatches && { mismatches: shown.some(mayBeMismatch) ? "shown" : "hidden" }),
    };
    return {
      ...result,
      ...this.copies(),
      ...(raised.some(({ code }) => CIRCULAR_VALUE.has(code)) && { hasCircle: true }),
      ...(Object.keys(notes).length > 0 && { orderNotes: notes }),
      ...(dependsOnAll && { dependsOnAll }),
      ...(checkedAfter.length > 0 && { checkedAfter }),
    };
  }

  /** Whether the checker has met something whose outcome any other file may have decided. */
  mayRestOnAnyFile(): boolean {
    const { program } = this;
    return (
      this.lastingErrors.hasAny ||
      this.hasResolvedMidway ||
      this.nested.mayRestOnOrder ||
      this.constructors.differInAccess ||
      this.entryMatters() ||
      this.deep.some(({ mayRestOnCache }) => mayRestOnCache) ||
      hasOverloadsFromUnion(program)
    );
  }

  /** Whether the program has enums or barrels whose errors depend on where the checker enters them. */
  entryMatters(): boolean {
    const { program } = this;
    this.missed.count(
      () => (this.doesEntryMatter ??= hasEnumCircle(program) || hasConflictFromOutside(program)),
    );
    return this.doesEntryMatter!;
  }

  /** Whether the checker may have looked into this file for the sake of another. */
  mayHaveEntered(file: SourceFile): boolean {
    return (
      this.hasRoamed ||
      this.order.slice(this.order.indexOf(file) + 1).some((later) => this.visits.has(later)) ||
      (this.visits.size > 1 && reachedBeforeTheirTurn(this.program).has(file))
    );
  }

  /** For a file that has been checked. */
  unreadPrivatesOf(file: SourceFile): readonly TS.Symbol[] {
    return this.visits.get(file)!.unreadPrivates;
  }

  diagnosticsOf(file: SourceFile): readonly TS.Diagnostic[] {
    const sorted = this.program.getSemanticDiagnostics(file);
    const isUnsorted = this.project.parts.mode === "references" && this.dialect.buildHaltsAtErrors;
    if (!isUnsorted) return sorted;
    // Such a build prints them as they come: the binder's first, and the unused directives last.
    const shown = new Set(sorted.map(({ code }) => code));
    return this.program.getBindAndCheckDiagnostics(file).filter(({ code }) => shown.has(code));
  }

  copies(): Pick<Checked, "copiedClasses"> {
    const classes = copiedClasses(this.program).map(
      (node) =>
        [
          this.project.files.programKey(node.getSourceFile().fileName),
          node.name?.text ?? "default",
        ] as const,
    );
    return classes.length > 0 ? { copiedClasses: classes } : {};
  }
}
