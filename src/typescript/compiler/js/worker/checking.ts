/** One program's checker at work on single files. */
import { CIRCULAR, CIRCULAR_VALUE, OVER_LIMIT } from "../../order-codes.js";
import { SYMBOL_NUMBER } from "../../portable.js";
import type {
  Checked,
  Inferred,
  InferredType,
  Operation,
  Output,
  TypeQuestion,
} from "../../program.js";
import { Fingerprints } from "../../types/fingerprints.js";
import { dialectOf } from "../dialect.js";
import type { OrderNotes } from "../order.js";
import { type Program, type SourceFile, ts, type TS } from "./api.js";
import { collectInto, convert } from "./convert.js";
import { copiedClasses } from "./copied-members.js";
import { DeepInstantiations } from "./deep-instantiations.js";
import { hasEnumCircle } from "./enum-circles.js";
import { Fillers } from "./fillers.js";
import { declaresCrowdedJsxContainer } from "./jsx-containers.js";
import { earlierPartners } from "./merged-files.js";
import { isMiss, MissedNames } from "./missed-names.js";
import { unreadPrivatesOf } from "./private-uses.js";
import type { LoadedProject } from "./project.js";
import { SecondOpinion } from "./second-opinion.js";
import { isChecked } from "./skipped.js";
import { hasConflictFromOutside } from "./star-conflicts.js";
import { reachedBeforeTheirTurn } from "./structure.js";
import { JsTypeReader } from "./type-reader.js";
import { hasOverloadsFromUnion } from "./union-overloads.js";
import { mayPickMember, mayPickResult, mayPickSignature } from "./union-picks.js";
import { UnvisitedTypes } from "./unvisited-types.js";
import { UseMarks, withUseMarks, withUseMarksUntil } from "./use-marks.js";

/**
 * A helper that tslib lacks is reported for the first file that needs it. A top level that is too
 * large for flow analysis turns that off for all later files.
 */
const RAISED_ONCE = new Set([2343, 2354, 2563, 2807]);
/** Common errors that compare no two types: missing modules, members and arguments, and unused names. */
const NO_MISMATCH = new Set([
  2305, 2307, 2339, 2531, 2532, 2551, 2554, 2555, 2564, 2578, 2724, 6133, 6192, 6196, 7005, 7006,
  7016, 7031, 18046, 18047, 18048,
]);

export function mayBeMismatch(diagnostic: TS.Diagnostic): boolean {
  return !NO_MISMATCH.has(diagnostic.code) && !isMiss(diagnostic);
}

/** For a project's program, a second checker that goes through all files, as far as it has had to. */
const inTscOrder = new WeakMap<Program, Checking>();

export class Checking {
  private readonly dialect = dialectOf(ts.version);
  private readonly marks = new UseMarks();
  private readonly missed: MissedNames;
  private readonly fillers: Fillers;
  private readonly unvisited: UnvisitedTypes;
  private readonly secondOpinion: SecondOpinion;
  private deep: DeepInstantiations | undefined;
  /** How many names were missed while each file was checked. */
  private readonly checked = new Map<SourceFile, number>();
  /** The private members that a file's own check did not read. */
  private readonly unreadPrivates = new Map<SourceFile, TS.Symbol[]>();
  /** The files that tsc checks, in its order. */
  private readonly order: readonly SourceFile[];
  /** So far it has done just what tsc does. */
  private isInOrder = true;
  /** Names that the checker missed while it was made. They count for the first file. */
  private missedAtStart = 0;
  private hasRaisedOnce = false;
  /** It has been asked for types or outputs, which may have led it into any file. */
  private hasRoamed = false;
  private doesEntryMatter: boolean | undefined;
  private fingerprints: Fingerprints | undefined;
  /** The files so far that went over a limit, be the error shown or not. */
  private readonly overLimit: string[] = [];

  constructor(
    private readonly project: LoadedProject,
    private readonly program: Program,
  ) {
    this.missed = new MissedNames(program);
    this.fillers = new Fillers(program);
    this.unvisited = new UnvisitedTypes(project, program, this.marks);
    this.secondOpinion = new SecondOpinion(project, program);
    this.order = program
      .getSourceFiles()
      .filter((file) => isChecked(program, file) && !file.redirectInfo);
  }

  run(operation: Operation, key: string): Checked {
    const file = this.project.sourceFile(key);
    // The duplicate of a package has the syntax tree of the first copy, which answers for both.
    if (file === undefined || file.redirectInfo) return { diagnostics: [], outputs: [] };
    if (operation === "syntax") return this.result(this.program.getSyntacticDiagnostics(file));
    return withUseMarks(this.marks, () => {
      this.start();
      return operation === "semantics" ? this.semantics(file) : this.emit(operation, file);
    });
  }

  infer(questions: readonly TypeQuestion[]): Promise<Inferred[]> {
    const { program } = this;
    this.isInOrder = false;
    this.hasRoamed = true;
    const entryMatters = withUseMarks(this.marks, () => {
      this.start();
      return this.entryMatters();
    });
    return withUseMarksUntil(this.marks, () =>
      this.missed.countUntil(async () => {
        this.fingerprints ??= new Fingerprints(new JsTypeReader(this.project, program));
        const types: InferredType[] = [];
        for (const question of questions) {
          const type = await this.fingerprints.of(question);
          this.secondOpinion.settle(undefined);
          const isTied = await this.secondOpinion.differsInFingerprint(question, type);
          types.push(isTied ? { unlisted: "one of two types that fit each other" } : type);
        }
        const dependsOnAll =
          this.hasRaisedOnce ||
          entryMatters ||
          this.deep?.mayRestOnCache ||
          this.overLimit.length > 0 ||
          hasOverloadsFromUnion(program);
        const notes = { ...this.copies(), ...(dependsOnAll && { dependsOnAll }) };
        return types.map((type) => ({ type, ...notes }));
      }),
    );
  }

  /** Makes the checker, and watches it. One that only goes through the files as tsc does needs none of that. */
  private start(): void {
    if (this.deep) return;
    this.missedAtStart = this.missed.count(() => this.fillers.start());
    this.secondOpinion.start();
    this.deep = new DeepInstantiations(this.program.getTypeChecker().internals);
  }

  private semantics(file: SourceFile): Checked {
    if (!isChecked(this.program, file)) return this.result([]);
    this.check(file);
    const checker = this.program.getTypeChecker();
    const shown = this.diagnosticsOf(file);
    const { typeCount } = checker.internals;
    const picks =
      shown.some((error) => mayPickMember(error) || mayPickSignature(error, checker)) ||
      checker.getDiagnostics(file).some(mayPickResult);
    this.isInOrder &&= checker.internals.typeCount === typeCount;
    const result = this.ownErrors(file, picks);

    let hidesErrors = false;
    this.missed.count(() => {
      hidesErrors = this.unvisited.hideErrors(file, () => this.mayHaveEntered(file));
      this.secondOpinion.settle(file);
    });
    this.isInOrder &&= !this.unvisited.hasLooked && !this.secondOpinion.hasMadeTypes;
    // The errors of a file that picks have come from a check in order.
    return hidesErrors || (!picks && this.secondOpinion.differsInErrors(file))
      ? uncertain(result)
      : result;
  }

  private ownErrors(file: SourceFile, picks: boolean): Checked {
    const unread = this.unreadPrivates.get(file) ?? [];
    // Any edit may change which member of a union the checker meets first, or read a private one.
    if (!picks && unread.length === 0) return this.conclude(file);
    const needsOrder =
      !this.isInOrder &&
      (picks ||
        unread.some((member) => this.marks.meanings.has(member)) ||
        reachedBeforeTheirTurn(this.program).has(file));
    const result = needsOrder ? this.afterAllBefore(file) : this.conclude(file);
    return { ...result, dependsOnAll: true };
  }

  /** For a file that has been checked. */
  private conclude(file: SourceFile): Checked {
    const { program } = this;
    const counted = this.checked.get(file)!;
    const shown = this.diagnosticsOf(file);
    const checker = program.getTypeChecker();
    const missed = this.missed.notesOn(file, shown, counted);
    const raised = checker.getDiagnostics(file);
    const result = this.result(shown);
    // Some errors are raised once, as all without a file are. Any later file might have raised them too.
    const dependsOnAll =
      missed.isUncertain ||
      this.hasRaisedOnce ||
      this.entryMatters() ||
      this.deep?.mayRestOnCache ||
      hasOverloadsFromUnion(program) ||
      checker.getGlobalDiagnostics().length > 0;
    const isUncertain =
      dependsOnAll ||
      declaresCrowdedJsxContainer(file, checker) ||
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

  /** Whether the program has enums or barrels whose errors depend on where the checker enters them. */
  private entryMatters(): boolean {
    const { program } = this;
    this.missed.count(
      () => (this.doesEntryMatter ??= hasEnumCircle(program) || hasConflictFromOutside(program)),
    );
    return this.doesEntryMatter!;
  }

  /** Whether the checker may have looked into this file for the sake of another. */
  private mayHaveEntered(file: SourceFile): boolean {
    return (
      this.hasRoamed ||
      this.order.slice(this.order.indexOf(file) + 1).some((later) => this.checked.has(later)) ||
      (this.checked.size > 1 && reachedBeforeTheirTurn(this.program).has(file))
    );
  }

  private afterAllBefore(file: SourceFile): Checked {
    const { project } = this;
    const other = inTscOrder.get(project.program) ?? new Checking(project, project.twin());
    inTscOrder.set(project.program, other);
    const same = other.program.getSourceFile(file.fileName)!;
    return withUseMarks(other.marks, () => {
      for (const earlier of other.order.slice(0, other.order.indexOf(same))) other.check(earlier);
      other.check(same);
      return other.conclude(same);
    });
  }

  /** The program keeps the diagnostics. */
  private check(file: SourceFile): void {
    if (this.checked.has(file) || !isChecked(this.program, file)) return;
    const early = this.missedAtStart + this.missed.count(() => this.fillers.start());
    this.missedAtStart = 0;
    for (const partner of earlierPartners(this.program, file)) this.check(partner);
    this.isInOrder &&= this.order[this.checked.size] === file;
    this.marks.recent.clear();
    const counted = this.missed.count(() =>
      this.secondOpinion.during(file, () =>
        this.fillers.during(file, () => this.program.getBindAndCheckDiagnostics(file)),
      ),
    );
    this.unreadPrivates.set(
      file,
      unreadPrivatesOf(this.program, file, (member) => this.marks.recent.has(member)),
    );
    this.checked.set(file, early + counted);
    const raised = this.program.getTypeChecker().getDiagnostics(file);
    this.hasRaisedOnce ||= raised.some(({ code }) => RAISED_ONCE.has(code));
    if (raised.some(({ code }) => OVER_LIMIT.has(code)))
      this.overLimit.push(this.project.files.programKey(file.fileName));
  }

  private diagnosticsOf(file: SourceFile): readonly TS.Diagnostic[] {
    const sorted = this.program.getSemanticDiagnostics(file);
    const isUnsorted = this.project.parts.mode === "references" && this.dialect.buildHaltsAtErrors;
    if (!isUnsorted) return sorted;
    // Such a build prints them as they come: the binder's first, and the unused directives last.
    const shown = new Set(sorted.map(({ code }) => code));
    return this.program.getBindAndCheckDiagnostics(file).filter(({ code }) => shown.has(code));
  }

  private emit(operation: "javascript" | "declarations", file: SourceFile): Checked {
    const { program } = this;
    const wantsDeclarations = operation === "declarations";
    const isForced = wantsDeclarations && program.getCompilerOptions().noEmit === true;
    this.check(file);
    this.hasRoamed = true;
    const outputs: Output[] = [];
    let diagnostics: readonly TS.Diagnostic[] = [];
    this.missed.count(() => {
      const only = wantsDeclarations || 0;
      ({ diagnostics } = program.emit(
        file,
        collectInto(outputs),
        undefined,
        only,
        undefined,
        isForced,
      ));
    });
    const result = this.result(ts.sortAndDeduplicateDiagnostics(diagnostics), outputs);
    if (!wantsDeclarations) return result;
    const printed = isForced ? "" : outputs.map(({ text }) => text).join("\n");
    const orderNotes = this.fillers.notesOnEmit(file, printed);
    const noted = { ...result, ...this.copies(), ...(orderNotes.fillers && { orderNotes }) };
    this.missed.count(() => this.secondOpinion.settle(file));
    return !isForced && this.secondOpinion.differsInDeclarations(file, outputs)
      ? uncertain(noted)
      : noted;
  }

  private result(diagnostics: readonly TS.Diagnostic[], outputs: Output[] = []): Checked {
    return {
      diagnostics: diagnostics.map((raw) => convert(raw, this.project.files.programKey)),
      outputs,
    };
  }

  private copies(): Pick<Checked, "copiedClasses"> {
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

function uncertain(result: Checked): Checked {
  return { ...result, orderNotes: { ...result.orderNotes, isUncertain: true } };
}
