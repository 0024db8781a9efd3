/**
 * The checker measures the variances of a generic type once, when it first needs them. Where types refer to
 * each other, those that it measures on the way are taken to owe nothing to the one that it began with.
 * So the outcome may depend on which file came first. This finds such circles, and all their outcomes.
 */
import { nameCode } from "../../../outline/model.js";
import type { Measured } from "../order.js";
import { type SourceFile, ts, type TS } from "./api.js";
import type { CheckedFiles } from "./checked-files.js";
import { type CheckerInternals, RELATIONS, type Type, type Variances } from "./internals.js";
import type { LoadedProject } from "./project.js";

export interface Generic {
  readonly symbol: TS.Symbol;
  readonly typeParameters: readonly Type[] | undefined;
  /** Those that it is in, or that its variances were measured by. */
  readonly circles: Set<Circle>;
  /** The lowest place in `open` that its measuring has come back to. */
  reaches: number;
  /** How many declarations were being resolved when its measuring began. */
  readonly resolving: number;
}

/** The variances of each member of a circle. Undefined for one that is yet to be measured. */
export type Outcome = ReadonlyMap<TS.Symbol, Variances | undefined>;

interface Circle {
  readonly members: readonly Generic[];
  others?: readonly Outcome[];
}

/** What the checker does while some variances are taken to be others. None of it lasts. */
interface Trial {
  readonly measured: TS.Symbol[];
  readonly markers: Map<Type, TS.Symbol>;
  /** Those that it takes to be unmeasured at its start. */
  readonly forgotten: ReadonlySet<TS.Symbol>;
}

/** For one checker. */
export class VarianceCircles {
  /** Being measured, or in a circle with one that is. */
  private readonly open: Generic[] = [];
  /** Those that have any circles. */
  private readonly byVariances = new Map<Variances, Generic>();
  /** The members of all circles, each with the file that had it measured. */
  private readonly measured: [name: number, variances: number, SourceFile | undefined][] = [];
  /** The instances that a type is measured by, which are ever after compared by their members. */
  private readonly markers = new Map<Type, TS.Symbol>();
  private innermost: Generic | undefined;
  private trial: Trial | undefined;

  /** For before the checker is asked anything. */
  constructor(
    private readonly project: LoadedProject,
    private readonly checker: CheckerInternals,
    private readonly files: CheckedFiles,
  ) {
    const { getVariancesWorker: measure, getSymbolLinks, createMarkerType } = checker;
    const { open } = this;
    checker.getVariancesWorker = (symbol, typeParameters) => {
      const outer = this.innermost;
      const known = getSymbolLinks(symbol).variances;
      if (known) {
        this.reach(symbol);
        if (known.length === 0) this.noteUnfinished(symbol);
        return known;
      }
      const place = open.length;
      const resolving = checker.resolutionTargets.length;
      const generic = {
        symbol,
        typeParameters,
        circles: new Set<Circle>(),
        reaches: place,
        resolving,
      };
      open.push((this.innermost = generic));
      this.trial?.measured.push(symbol);
      const variances = measure(symbol, typeParameters);
      this.innermost = outer;
      if (outer && generic.reaches < place)
        outer.reaches = Math.min(outer.reaches, generic.reaches);
      else this.close(open.splice(place));
      return variances;
    };
    checker.createMarkerType = (symbol, source, target) => {
      const type = createMarkerType(symbol, source, target);
      (this.trial?.markers ?? this.markers).set(type, symbol);
      return type;
    };
    checker.isMarkerType = (type) => {
      const symbol = this.markedBy(type);
      if (symbol) this.reach(symbol);
      return symbol !== undefined;
    };
  }

  notesOn(file: SourceFile | undefined): Measured[] {
    return this.measured.map(([name, variances, by]) => [name, variances, by === file]);
  }

  membersOf(outcome: Outcome): number[] {
    return Array.from(outcome.keys(), (symbol) => this.codeOf(symbol));
  }

  /** The type that has these, if a circle bears on them and they are not just used to measure another. */
  noteUse(variances: Variances): Generic | undefined {
    const generic = this.trial ? undefined : this.byVariances.get(variances);
    if (!generic || !this.innermost) return generic;
    for (const circle of generic.circles) this.innermost.circles.add(circle);
    return undefined;
  }

  /** What its circles would have come to from other entries. For between two files, since it compares types. */
  otherOutcomes({ circles }: Generic): Outcome[] {
    return [...circles].flatMap((circle) => (circle.others ??= this.tryEntries(circle.members)));
  }

  variancesOf({ symbol, typeParameters }: Generic): Variances {
    return this.checker.getVariancesWorker(symbol, typeParameters);
  }

  /** It leaves the checker's variances and comparisons as they were. */
  under<T>(outcome: Outcome, question: () => T): T {
    const { checker } = this;
    const { getSymbolLinks } = checker;
    const isChanged = ({ members: [first] }: Circle): boolean => outcome.has(first!.symbol);
    const before = new Map<TS.Symbol, Variances>();
    for (const [variances, { symbol, circles }] of this.byVariances)
      if ([...circles].some(isChanged)) before.set(symbol, variances);
    const relations = RELATIONS.map((name) => checker[name]);
    for (const symbol of before.keys()) getSymbolLinks(symbol).variances = outcome.get(symbol);
    for (const name of RELATIONS) checker[name] = new Map();
    const forgotten = new Set([...before.keys()].filter((symbol) => !outcome.get(symbol)));
    this.trial = { measured: [], markers: new Map(), forgotten };
    const result = question();
    for (const symbol of [...this.trial.measured, ...before.keys()])
      getSymbolLinks(symbol).variances = before.get(symbol);
    this.trial = undefined;
    RELATIONS.forEach((name, i) => (checker[name] = relations[i]!));
    return result;
  }

  /** It holds in any checker, and through edits elsewhere in the file. */
  private codeOf({ declarations }: TS.Symbol): number {
    const names: (string | undefined)[] = [];
    let node: TS.Node = declarations![0]!;
    for (; !ts.isSourceFile(node); node = node.parent)
      names.push((node as { symbol?: TS.Symbol }).symbol?.name);
    return nameCode(`${this.project.files.programKey(node.fileName)} ${names}`);
  }

  private noteUnfinished(symbol: TS.Symbol): void {
    const { instantiationDepth, resolutionTargets } = this.checker;
    const generic = this.open.find((one) => one.symbol === symbol);
    // An instance that is made on the way is one of markers, which no file can name.
    if (generic && instantiationDepth === 0)
      this.files.hasResolvedMidway ||= resolutionTargets.length > generic.resolving;
  }

  private markedBy(type: Type): TS.Symbol | undefined {
    const symbol = this.markers.get(type);
    if (!this.trial || (symbol && !this.trial.forgotten.has(symbol))) return symbol;
    return this.trial.markers.get(type);
  }

  /** The measuring in hand has met this type. */
  private reach(symbol: TS.Symbol): void {
    const { innermost, open } = this;
    const place = open.findIndex((generic) => generic.symbol === symbol);
    if (innermost && place >= 0) innermost.reaches = Math.min(innermost.reaches, place);
  }

  private close(members: readonly Generic[]): void {
    if (this.trial) return;
    const circles = members.flatMap((member) => [...member.circles]);
    if (members.length > 1) {
      circles.push({ members });
      for (const member of members) {
        const variances = nameCode(String(this.variancesOf(member)));
        this.measured.push([this.codeOf(member.symbol), variances, this.files.current]);
      }
    }
    for (const member of circles.length > 0 ? members : []) {
      for (const circle of circles) member.circles.add(circle);
      this.byVariances.set(this.variancesOf(member), member);
    }
  }

  private tryEntries(members: readonly Generic[]): Outcome[] {
    const from = (entry: Generic): Outcome =>
      new Map([entry, ...members].map((member) => [member.symbol, this.variancesOf(member)]));
    const unmeasured = new Map(members.map(({ symbol }) => [symbol, undefined]));
    const outcomes = members.map((entry, i) =>
      i === 0 ? from(entry) : this.under(unmeasured, () => from(entry)),
    );
    const keyOf = (outcome: Outcome): string =>
      JSON.stringify(members.map(({ symbol }) => outcome.get(symbol)));
    return [...new Map(outcomes.map((outcome) => [keyOf(outcome), outcome])).values()].slice(1);
  }
}

/** Has another checker of the same program take this outcome for its own. */
export function imposeOutcome(checker: CheckerInternals, outcome: Outcome): void {
  // Each checker has its own symbol for declarations that merge.
  const imposed = new Map(Array.from(outcome, ([symbol, all]) => [symbol.declarations![0], all]));
  const { getVariancesWorker: measure } = checker;
  checker.getVariancesWorker = (symbol, typeParameters) =>
    imposed.get(symbol.declarations?.[0]) ?? measure(symbol, typeParameters);
}
