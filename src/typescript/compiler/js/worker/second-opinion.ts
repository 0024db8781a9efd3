/**
 * Most ties (`ties.ts`) change no answer, and nor do most circles of variances (`variance-circles.ts`). So a
 * result that may rest on one is worked out again by a contrary checker. If the two agree, it stands in any
 * order of files. If not, its notes say so.
 */
import type { InferredType, Output, TypeQuestion } from "../../program.js";
import type { OrderNotes } from "../order.js";
import { type Program, type SourceFile, ts, type TS } from "./api.js";
import type { CheckedFiles } from "./checked-files.js";
import { ContraryChecker, Decisions } from "./contrary-checker.js";
import { Doubts, type Place } from "./doubts.js";
import { areAlike, mayBeReordered } from "./harmless-ties.js";
import type { CheckerInternals, Type } from "./internals.js";
import type { LoadedProject } from "./project.js";
import { watchTies } from "./ties.js";
import { watchParameterNames } from "./union-signatures.js";
import { isUnderWrittenType, unitOf } from "./units.js";
import { type Outcome, VarianceCircles } from "./variance-circles.js";
import { VarianceUses } from "./variance-uses.js";

/** Where the checker may have had a tie. */
interface Choice extends Place {
  readonly kept: Type;
  readonly rivals: () => Type[];
}

/** Of the members or literals that are as near to a wrong one, these suggest the first. */
const DID_YOU_MEAN = new Set([2551, 2561, 2568, 2820]);
/** Each takes a checker. Beyond these, a check in one piece is cheaper. */
const MAX_OUTCOMES = 8;

/** For one checker. */
export class SecondOpinion {
  /** It has made types that tsc's has not, or forgotten comparisons. */
  hasStrayed = false;
  private readonly choices: Choice[] = [];
  private readonly decisions = new Decisions();
  /** The files with an order that may show in the wording of an error, or in a declaration. */
  private readonly worded = new Set<TS.SourceFile | undefined>();
  /** A type that has won a tie may have left its function, and be printed for any file. */
  private areAllWorded = false;
  /** Those with more outcomes than are tried. */
  private readonly undecided = new Set<TS.SourceFile | undefined>();
  private readonly checker: CheckerInternals;
  private readonly circles: VarianceCircles;
  private readonly variances: VarianceUses;
  private readonly ofTies: Doubts;
  private readonly ofOutcomes = new Map<Outcome, Doubts>();
  private isSettling = false;
  /** The choice whose types are being compared, for us. */
  private judged: Place | undefined;

  /** For before the checker is asked anything. */
  constructor(
    private readonly project: LoadedProject,
    private readonly program: Program,
    private readonly files: CheckedFiles,
  ) {
    this.checker = program.getTypeChecker().internals;
    this.circles = new VarianceCircles(project, this.checker, files);
    this.variances = new VarianceUses(this.checker, this.circles, () => this.here());
    this.ofTies = this.newDoubts();
    if (this.mayOrderVary) this.watch();
  }

  /**
   * Finds what is in doubt among the checker's choices so far. The questions below need that done.
   * @param file The one that they will be about.
   */
  settle(file: SourceFile | undefined): void {
    const before = this.checker.typeCount;
    this.isSettling = true;
    // To judge one may lead to more.
    do {
      // All decisions first, since the contrary checker keeps what it has worked out.
      const ties = this.choices.splice(0).filter((choice) => this.judge(choice));
      this.judged = undefined;
      for (const tie of ties) this.ofTies.add(tie);
      for (const [outcome, place] of this.variances.takeDiffering()) this.doubt(outcome, place);
      for (const doubts of this.allDoubts) doubts.followLeaks(file);
    } while (this.choices.length > 0 || this.variances.hasUntried);
    this.isSettling = false;
    this.hasStrayed ||= this.checker.typeCount > before || this.ofOutcomes.size > 0;
  }

  /** For a file that has been checked. */
  notesOnErrors(file: SourceFile): OrderNotes {
    if (this.undecided.has(file)) return { isUncertain: true };
    const shown = this.program.getSemanticDiagnostics(file);
    const differs = (doubts: Doubts, isWorded: boolean): boolean => {
      const errors = isWorded || doubts.has(file) ? shown : [];
      const units = errors.map(({ start = 0 }) => unitOf(ts.getTokenAtPosition(file, start)));
      return doubts.differsInErrors(file, units);
    };
    const suggests = this.mayOrderVary && shown.some(({ code }) => DID_YOU_MEAN.has(code));
    if (differs(this.ofTies, suggests || this.mayShowOrder(file))) return { isUncertain: true };
    const members = new Set<number>();
    for (const [outcome, doubts] of this.ofOutcomes) {
      const own = this.circles.membersOf(outcome);
      if (own.some((member) => !members.has(member)) && differs(doubts, false))
        for (const member of own) members.add(member);
    }
    return members.size > 0 ? { restsOnVariances: [...members] } : {};
  }

  notesOnCircles(file: SourceFile): OrderNotes {
    const variances = this.circles.notesOn(file);
    return variances.length > 0 ? { variances } : {};
  }

  differsInDeclarations(file: SourceFile, outputs: readonly Output[]): boolean {
    return this.allDoubts.some((doubts) =>
      doubts.differsInDeclarations(
        file,
        outputs,
        doubts === this.ofTies && this.mayShowOrder(file),
      ),
    );
  }

  async differsInFingerprint(question: TypeQuestion, type: InferredType): Promise<boolean> {
    const file = this.project.sourceFile(question.file);
    for (const doubts of this.allDoubts)
      if (await doubts.differsInFingerprint(file, question, type)) return true;
    return false;
  }

  private get allDoubts(): Doubts[] {
    return [this.ofTies, ...this.ofOutcomes.values()];
  }

  /** Under `stableTypeOrdering` it follows the declarations, as on 7.1. */
  private get mayOrderVary(): boolean {
    return !this.program.getCompilerOptions().stableTypeOrdering;
  }

  private newDoubts(outcome?: Outcome): Doubts {
    const contrary = new ContraryChecker(this.project, this.program, this.decisions, outcome);
    return new Doubts(this.program, contrary, () => (this.isSettling ? undefined : this.here()));
  }

  private doubt(outcome: Outcome, place: Place): void {
    const { ofOutcomes } = this;
    if (!ofOutcomes.has(outcome) && ofOutcomes.size < MAX_OUTCOMES)
      ofOutcomes.set(outcome, this.newDoubts(outcome));
    const doubts = ofOutcomes.get(outcome);
    doubts?.add(place);
    // The rest of that file may have found the comparison in a cache.
    if (doubts) doubts.addErrorsOf(place.file);
    else this.undecided.add(place.file).add(place.node?.getSourceFile());
  }

  private watch(): void {
    const { checker } = this;
    // To compare types in the midst of a check might close a circle that tsc does not have.
    watchTies(checker, (kept, rivals) => {
      this.choices.push({ kept, rivals, ...this.here() });
      return kept;
    });
    watchParameterNames(checker, (first) => {
      this.areAllWorded = true;
      return first;
    });
    const { symbolToString } = checker;
    checker.symbolToString = (symbol, ...rest) => {
      if (isFromMappedType(symbol)) this.worded.add(this.files.current);
      return symbolToString(symbol, ...rest);
    };
  }

  /** Whether it was a tie between types that more than their printing tells apart. */
  private judge({ kept, rivals, node, file }: Choice): boolean {
    this.judged = { node, file };
    const all = rivals();
    const checker = this.program.getTypeChecker();
    for (const rival of all) {
      this.decisions.note(kept, rival);
      this.worded.add(file).add(node?.getSourceFile());
      this.areAllWorded ||= node === undefined || !isUnderWrittenType(node);
      this.ofTies.sortsMembers &&= !mayBeReordered(checker, kept, rival);
    }
    const [first, ...more] = all.filter((rival) => !areAlike(checker, kept, rival));
    if (more.some((rival) => !areAlike(checker, first!, rival)))
      this.undecided.add(file).add(node?.getSourceFile());
    return first !== undefined;
  }

  private mayShowOrder(file: SourceFile): boolean {
    return this.areAllWorded || this.worded.has(file);
  }

  private here(): Place {
    const { currentNode, instantiationDepth, resolutionTargets } = this.checker;
    const file = this.files.current;
    if (instantiationDepth > 0 || resolutionTargets.some((target) => target.compositeSignatures))
      return { node: undefined, file };
    // The result of a function is worked out where it is first needed, which may be at a call in another file.
    const target = resolutionTargets.at(-1);
    const declaration =
      target?.valueDeclaration ?? target?.declaration ?? target?.declarations?.[0];
    if (this.judged && !currentNode && !target) return this.judged;
    const isInside = !declaration || ts.findAncestor(currentNode, (node) => node === declaration);
    return { node: isInside ? currentNode : declaration, file };
  }
}

/** Of such members an error names the first at fault, in the order of their keys. A copy by a spread counts too. */
function isFromMappedType({ links }: TS.Symbol & { links?: { nameType?: Type } }): boolean {
  return links?.nameType !== undefined;
}
