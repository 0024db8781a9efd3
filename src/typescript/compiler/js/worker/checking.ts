/** Answers for single files from one program's checker, each with notes on what the order of files may change. */
import type {
  Checked,
  Inferred,
  InferredType,
  Operation,
  Output,
  TypeQuestion,
} from "../../program.js";
import { Fingerprints } from "../../types/fingerprints.js";
import type { OrderNotes } from "../order.js";
import { type Program, type SourceFile, ts, type TS } from "./api.js";
import { CheckedFiles, mayBeMismatch } from "./checked-files.js";
import { collectInto, resultOf } from "./convert.js";
import type { LoadedProject } from "./project.js";
import { SecondOpinion } from "./second-opinion.js";
import { isChecked } from "./skipped.js";
import { reachedBeforeTheirTurn } from "./structure.js";
import { JsTypeReader } from "./type-reader.js";
import {
  mayPickMember,
  mayPickResult,
  mayPickSignature,
  SilentPicks,
  UnionProperties,
} from "./union-picks.js";
import { UnvisitedTypes } from "./unvisited-types.js";
import { withUseMarks, withUseMarksUntil } from "./use-marks.js";

const UNCERTAIN: OrderNotes = { isUncertain: true };

/** For a project's program, a second checker that goes through all files, as far as it has had to. */
const inTscOrder = new WeakMap<Program, CheckedFiles>();

/** It makes the program's checker. */
export class Checking {
  private readonly files: CheckedFiles;
  private readonly unvisited: UnvisitedTypes;
  private readonly secondOpinion: SecondOpinion;
  private readonly unionProperties: UnionProperties;
  private readonly silentPicks: SilentPicks;
  private fingerprints: Fingerprints | undefined;

  constructor(
    private readonly project: LoadedProject,
    private readonly program: Program,
  ) {
    this.files = new CheckedFiles(project, program);
    this.unvisited = new UnvisitedTypes(project, program, this.files.marks);
    this.unionProperties = new UnionProperties(program.getTypeChecker().internals);
    this.silentPicks = new SilentPicks(program.getTypeChecker().internals);
    this.secondOpinion = new SecondOpinion(project, program, this.files);
  }

  run(operation: Exclude<Operation, "syntax">, file: SourceFile): Checked {
    return withUseMarks(this.files.marks, () =>
      operation === "semantics" ? this.semantics(file) : this.emit(operation, file),
    );
  }

  infer(questions: readonly TypeQuestion[]): Promise<Inferred[]> {
    const { files } = this;
    files.isInOrder = false;
    files.hasRoamed = true;
    // It counts what it misses by itself.
    withUseMarks(files.marks, () => files.entryMatters());
    return withUseMarksUntil(files.marks, () =>
      files.missed.countUntil(async () => {
        const types: InferredType[] = [];
        for (const question of questions) types.push(await this.fingerprintOf(question));
        files.settle();
        const dependsOnAll = files.mayRestOnAnyFile() || files.hasPassedLimit;
        const notes = { ...files.copies(), ...(dependsOnAll && { dependsOnAll }) };
        return types.map((type) => ({ type, ...notes }));
      }),
    );
  }

  private async fingerprintOf(question: TypeQuestion): Promise<InferredType> {
    this.fingerprints ??= new Fingerprints(new JsTypeReader(this.project, this.program));
    const type = await this.fingerprints.of(question);
    this.secondOpinion.settle(undefined);
    const isTied = await this.secondOpinion.differsInFingerprint(question, type);
    return isTied ? { unlisted: "one of two types that fit each other" } : type;
  }

  private semantics(file: SourceFile): Checked {
    if (!isChecked(this.program, file)) return resultOf(this.project, []);
    const { files } = this;
    files.check(file);
    const checker = this.program.getTypeChecker();
    const shown = files.diagnosticsOf(file);
    const { typeCount } = checker.internals;
    const picks =
      shown.some((error) => mayPickMember(error) || mayPickSignature(error, checker)) ||
      shown.some((error) => this.unionProperties.mayPickPlace(error)) ||
      (this.silentPicks.mayBeIn(file) && shown.some(mayBeMismatch)) ||
      checker.getDiagnostics(file).some(mayPickResult);
    files.isInOrder &&= checker.internals.typeCount === typeCount;
    files.missed.count(() => files.settle());
    const result = this.ownErrors(file, picks);

    let hidesErrors = false;
    files.missed.count(() => {
      hidesErrors = this.unvisited.hideErrors(file, () => files.mayHaveEntered(file));
      this.secondOpinion.settle(file);
    });
    files.isInOrder &&= !this.unvisited.hasLooked && !this.secondOpinion.hasStrayed;
    // The errors of a file that picks have come from a check in order.
    const notes = hidesErrors ? UNCERTAIN : picks ? {} : this.secondOpinion.notesOnErrors(file);
    return withNotes(result, { ...notes, ...this.secondOpinion.notesOnCircles(file) });
  }

  private ownErrors(file: SourceFile, picks: boolean): Checked {
    const { files } = this;
    const unread = files.unreadPrivatesOf(file);
    // Any edit may change which member of a union the checker meets first, or read a private one.
    if (!picks && unread.length === 0) return files.conclude(file);
    const needsOrder =
      !files.isInOrder &&
      (picks ||
        unread.some((member) => files.marks.meanings.has(member)) ||
        reachedBeforeTheirTurn(this.program).has(file));
    const result = needsOrder ? this.afterAllBefore(file) : files.conclude(file);
    // A check in order has not looked into its comparisons.
    return withNotes({ ...result, dependsOnAll: true }, files.mayRestOnAnyFile() ? UNCERTAIN : {});
  }

  private afterAllBefore(file: SourceFile): Checked {
    const { project } = this;
    const other = inTscOrder.get(project.program) ?? new CheckedFiles(project, project.twin());
    inTscOrder.set(project.program, other);
    return withUseMarks(other.marks, () => other.concludeInOrder(file.fileName));
  }

  private emit(operation: "javascript" | "declarations", file: SourceFile): Checked {
    const { program, files } = this;
    const wantsDeclarations = operation === "declarations";
    const isForced = wantsDeclarations && program.getCompilerOptions().noEmit === true;
    files.check(file);
    files.hasRoamed = true;
    const outputs: Output[] = [];
    let diagnostics: readonly TS.Diagnostic[] = [];
    files.missed.count(() => {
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
    const result = resultOf(this.project, ts.sortAndDeduplicateDiagnostics(diagnostics), outputs);
    if (!wantsDeclarations) return result;
    const printed = isForced ? "" : outputs.map(({ text }) => text).join("\n");
    const orderNotes = files.fillers.notesOnEmit(file, printed);
    const noted = { ...result, ...files.copies(), ...(orderNotes.fillers && { orderNotes }) };
    files.missed.count(() => this.secondOpinion.settle(file));
    return !isForced && this.secondOpinion.differsInDeclarations(file, outputs)
      ? withNotes(noted, UNCERTAIN)
      : noted;
  }
}

function withNotes(result: Checked, notes: OrderNotes): Checked {
  const orderNotes = { ...result.orderNotes, ...notes };
  return Object.keys(orderNotes).length > 0 ? { ...result, orderNotes } : result;
}
