/**
 * A checker that decides each tie (`ties.ts`) the other way than a first one, and orders literals the other
 * way. It may also take another outcome of a circle of variances.
 */
import type { InferredType, Output, TypeQuestion } from "../../program.js";
import { Fingerprints } from "../../types/fingerprints.js";
import { type Program, type SourceFile, ts, type TS } from "./api.js";
import { collectInto } from "./convert.js";
import { areAlike, partsOf } from "./harmless-ties.js";
import type { CheckerInternals, Type } from "./internals.js";
import { earlierPartners } from "./merged-files.js";
import type { LoadedProject } from "./project.js";
import { placeOf } from "./structure-of-type.js";
import { watchTies } from "./ties.js";
import { JsTypeReader } from "./type-reader.js";
import { watchParameterNames } from "./union-signatures.js";
import { checkOnly } from "./units.js";
import { UseMarks, withUseMarks, withUseMarksUntil } from "./use-marks.js";
import { imposeOutcome, type Outcome } from "./variance-circles.js";

const DESCRIBED_DEPTH = 2;

/** How the first checker has decided its ties, in terms that hold in any checker of the program. */
export class Decisions {
  private readonly all = new Set<string>();

  note(kept: Type, rival: Type): void {
    this.all.add(decisionOf(kept, rival));
  }

  hasLost(type: Type, rival: Type): boolean {
    return this.all.has(decisionOf(rival, type)) && !this.all.has(decisionOf(type, rival));
  }
}

/** It is made when it is first asked. */
export class ContraryChecker {
  private readonly marks = new UseMarks();
  private readonly visited = new Set<SourceFile>();
  private twin: Program | undefined;
  private fingerprints: Fingerprints | undefined;

  constructor(
    private readonly project: LoadedProject,
    private readonly first: Program,
    private readonly decisions: Decisions,
    private readonly outcome: Outcome | undefined,
  ) {}

  ask<T>(question: (program: Program) => T): T {
    return withUseMarks(this.marks, () => question((this.twin ??= this.create())));
  }

  /** See `checkOnly`. */
  errorsIn(file: SourceFile, units: readonly TS.Node[]): readonly TS.Diagnostic[] {
    // Of such a file it would give the errors that it found then.
    if (this.visited.has(file)) this.reset();
    this.visited.add(file);
    return this.ask((program) => {
      for (const partner of earlierPartners(program, file)) program.getSemanticDiagnostics(partner);
      return checkOnly(program, file, units);
    });
  }

  declarationsOf(file: SourceFile): Output[] {
    const outputs: Output[] = [];
    this.visited.add(file);
    this.ask((program) => {
      // It would check the whole file first, which declarations do not need.
      checkOnly(program, file, []);
      program.emit(file, collectInto(outputs), undefined, true);
    });
    return outputs;
  }

  fingerprintOf(question: TypeQuestion): Promise<InferredType> {
    const fingerprints = (this.fingerprints ??= this.ask(
      (program) => new Fingerprints(new JsTypeReader(this.project, program)),
    ));
    return withUseMarksUntil(this.marks, () => fingerprints.of(question));
  }

  private reset(): void {
    this.visited.clear();
    this.twin = this.fingerprints = undefined;
  }

  private create(): Program {
    const twin = this.project.twin();
    const checker = twin.getTypeChecker().internals;
    if (this.outcome) imposeOutcome(checker, this.outcome);
    watchTies(checker, (kept, rivals) => {
      const others = rivals().filter((rival) => !this.decisions.hasLost(kept, rival));
      return (
        others.find((rival) => !areAlike(twin.getTypeChecker(), kept, rival)) ?? others[0] ?? kept
      );
    });
    watchParameterNames(checker, (_, rival) => rival);
    reverseLiterals(checker, this.first.getTypeChecker().internals);
    return twin;
  }
}

/** Where an error names the first of them: among the keys of a mapped type, and in "Did you mean". */
function reverseLiterals(checker: CheckerInternals, first: CheckerInternals): void {
  // The members of an enum keep their order.
  const idInFirst = ({ value, flags }: Type): number =>
    flags & ts.TypeFlags.EnumLike
      ? 0
      : ((first.stringLiteralTypes.get(value) ?? first.numberLiteralTypes.get(value))?.id ?? 0);
  const reversed = (types: readonly Type[]): Type[] =>
    types.toSorted((a, b) => idInFirst(b) - idInFirst(a));
  const { forEachType, getSuggestedTypeForNonexistentStringLiteralType: suggest } = checker;
  checker.forEachType = (type, visit) =>
    visit.name === "addMemberForKeyType" && type.flags & ts.TypeFlags.Union
      ? reversed(type.types!).forEach((key) => visit(key))
      : forEachType(type, visit);
  checker.getSuggestedTypeForNonexistentStringLiteralType = (source, { types }) =>
    suggest(source, { types: reversed(types) });
}

function decisionOf(kept: Type, rival: Type): string {
  return JSON.stringify([describe(kept), describe(rival)]);
}

function describe(type: Type, depth = 0): string {
  const name = placeOf(type.aliasSymbol ?? type.symbol) || (type.intrinsicName ?? type.value);
  const parts = depth < DESCRIBED_DEPTH ? partsOf(type) : [];
  return `${type.flags} ${name}<${parts.map((part) => describe(part, depth + 1)).toSorted()}>`;
}
