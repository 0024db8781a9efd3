/**
 * Most ties (`ties.ts`) change no answer. So a result that may rest on one is worked out again by a contrary
 * checker. If the two agree, it stands in any order of files. If not, only a check in one piece can tell.
 */
import { wordsIn } from "../../../outline/words.js";
import type { InferredType, Output, TypeQuestion } from "../../program.js";
import { type Program, type SourceFile, ts, type TS } from "./api.js";
import { ContraryChecker } from "./contrary-checker.js";
import { gistOfError, gistOfOutputs } from "./gist.js";
import { areAlike } from "./harmless-ties.js";
import type { CheckerInternals, Type } from "./internals.js";
import { Leaks } from "./leaks.js";
import { isMiss } from "./missed-names.js";
import type { LoadedProject } from "./project.js";
import { watchTies } from "./ties.js";
import { isWithin, unitOf } from "./units.js";

interface Place {
  /** Undefined if the outcome is kept in a type, for all code that uses that. */
  readonly node: TS.Node | undefined;
  /** The one that was being checked. */
  readonly file: SourceFile | undefined;
}

/** Where the checker may have had a tie. */
interface Choice extends Place {
  readonly kept: Type;
  readonly rivals: () => Type[];
}

/** Of the members or literals that are as near to a wrong one, these suggest the first. */
const DID_YOU_MEAN = new Set([2551, 2561, 2568, 2820]);

/** For one checker. */
export class SecondOpinion {
  /** It has made types that tsc's has not. */
  hasMadeTypes = false;
  private readonly choices: Choice[] = [];
  private readonly usesOfLeaks: Place[] = [];
  /** The units with a tie that may decide an error. */
  private readonly tied = new Map<TS.SourceFile, Set<TS.Node>>();
  /** The files with an order that may show in the wording of an error, or in a declaration. */
  private readonly worded = new Set<TS.SourceFile | undefined>();
  /** Those with a tie that has more outcomes than two checkers can try. */
  private readonly undecided = new Set<TS.SourceFile | undefined>();
  /** The names of the types that have won a tie. */
  private readonly winners = new Set<string>();
  private readonly checker: CheckerInternals;
  private readonly contrary: ContraryChecker;
  private readonly leaks: Leaks;
  private isSettling = false;

  /**
   * For before the checker is asked anything.
   * @param current Gives the file that is being checked.
   */
  constructor(
    private readonly project: LoadedProject,
    private readonly program: Program,
    private readonly current: () => SourceFile | undefined,
  ) {
    this.checker = program.getTypeChecker().internals;
    this.contrary = new ContraryChecker(project, program);
    this.leaks = new Leaks(program, this.contrary, () => {
      if (!this.isSettling) this.usesOfLeaks.push(this.here());
    });
    if (this.mayOrderVary) this.watch();
  }

  /**
   * Finds the ties among the checker's choices so far. The questions below need that done.
   * @param file The one that they will be about.
   */
  settle(file: SourceFile | undefined): void {
    const before = this.checker.typeCount;
    this.isSettling = true;
    for (const place of this.usesOfLeaks.splice(0)) this.doubt(place);
    // To judge one may lead to more.
    for (let known = -1; this.choices.length > 0 || known < this.leaks.count;) {
      // All decisions first, since the contrary checker keeps what it has worked out.
      const ties = this.choices.splice(0).filter((choice) => this.judge(choice));
      for (const tie of ties) this.doubt(tie);
      known = this.leaks.count;
      for (const node of file ? this.leaks.earlyUsesIn(file) : []) this.doubt({ node, file });
    }
    this.isSettling = false;
    this.hasMadeTypes ||= this.checker.typeCount > before;
  }

  /** For a file that has been checked. */
  differsInErrors(file: SourceFile): boolean {
    if (this.undecided.has(file)) return true;
    const shown = this.program.getSemanticDiagnostics(file);
    const isWorded =
      this.mayShowOrder(file, () => shown.map(gistOfError).join(" ")) ||
      (this.mayOrderVary && shown.some(({ code }) => DID_YOU_MEAN.has(code)));
    const withErrors = (isWorded ? shown : []).map(({ start = 0 }) =>
      unitOf(ts.getTokenAtPosition(file, start)),
    );
    const units = this.leaks.mayBeIn(file)
      ? [file]
      : [...(this.tied.get(file) ?? []), ...withErrors];
    if (units.length === 0) return false;
    // No tie decides these, but what else has been checked does.
    const isAboutName = (error: TS.Diagnostic): boolean =>
      !!error.reportsUnnecessary || isMiss(error);
    const counts = (error: TS.Diagnostic): boolean =>
      !isAboutName(error) && units.some((unit) => isWithin(unit, error.start ?? 0));
    const [own, other] = [shown, this.contrary.errorsIn(file, units)].map((errors) =>
      String(errors.filter(counts).map(gistOfError)),
    );
    return own !== other;
  }

  differsInDeclarations(file: SourceFile, outputs: readonly Output[]): boolean {
    const own = (): string => gistOfOutputs(outputs);
    if (outputs.length === 0 || !(this.leaks.isWide || this.mayShowOrder(file, own))) return false;
    return own() !== gistOfOutputs(this.contrary.declarationsOf(file));
  }

  async differsInFingerprint(question: TypeQuestion, type: InferredType): Promise<boolean> {
    if ("unlisted" in type || !this.leaks.mayBeIn(this.project.sourceFile(question.file)))
      return false;
    const other = await this.contrary.fingerprintOf(question);
    return "unlisted" in other || other.hash !== type.hash;
  }

  /** Under `stableTypeOrdering` it follows the declarations, as on 7.1. */
  private get mayOrderVary(): boolean {
    return !this.program.getCompilerOptions().stableTypeOrdering;
  }

  private watch(): void {
    const { checker } = this;
    // To compare types in the midst of a check might close a circle that tsc does not have.
    watchTies(checker, (kept, rivals) => {
      this.choices.push({ kept, rivals, ...this.here() });
      return kept;
    });
    const { symbolToString } = checker;
    checker.symbolToString = (symbol, ...rest) => {
      if (isFromMappedType(symbol)) this.worded.add(this.current());
      return symbolToString(symbol, ...rest);
    };
  }

  /** Whether it was a tie between types that more than a name tells apart. */
  private judge({ kept, rivals, node, file }: Choice): boolean {
    const all = rivals();
    for (const rival of all) {
      this.contrary.noteDecision(kept, rival);
      this.worded.add(file).add(node?.getSourceFile());
      const name = nameOf(kept);
      if (name && name !== nameOf(rival)) this.winners.add(name);
    }
    const checker = this.program.getTypeChecker();
    const [first, ...more] = all.filter((rival) => !areAlike(checker, kept, rival));
    if (more.some((rival) => !areAlike(checker, first!, rival)))
      this.undecided.add(file).add(node?.getSourceFile());
    return first !== undefined;
  }

  private doubt({ node, file }: Place): void {
    if (node === undefined) {
      this.leaks.isWide = true;
      return;
    }
    const source = node.getSourceFile();
    this.worded.add(source);
    this.tied.set(source, (this.tied.get(source) ?? new Set()).add(unitOf(node)));
    this.leaks.follow(node, file);
  }

  private mayShowOrder(file: SourceFile, text: () => string): boolean {
    if (this.worded.has(file)) return true;
    return this.winners.size > 0 && wordsIn(text()).some((word) => this.winners.has(word));
  }

  private here(): Place {
    const { currentNode, instantiationDepth, resolutionTargets } = this.checker;
    const file = this.current();
    if (instantiationDepth > 0 || resolutionTargets.some((target) => target.compositeSignatures))
      return { node: undefined, file };
    // The result of a function is worked out where it is first needed, which may be at a call in another file.
    const target = resolutionTargets.at(-1);
    const declaration = target?.valueDeclaration ?? target?.declaration;
    const isInside = !declaration || ts.findAncestor(currentNode, (node) => node === declaration);
    return { node: isInside ? currentNode : declaration, file };
  }
}

function nameOf(type: Type): string | undefined {
  return (type.aliasSymbol ?? type.symbol)?.name;
}

/** Of such members an error names the first at fault, in the order of their keys. A copy by a spread counts too. */
function isFromMappedType({ links }: TS.Symbol & { links?: { nameType?: Type } }): boolean {
  return links?.nameType !== undefined;
}
