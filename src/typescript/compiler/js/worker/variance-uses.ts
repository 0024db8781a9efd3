/**
 * Real projects have circles with several outcomes (`variance-circles.ts`), but few comparisons that tell
 * those apart. So each one that goes by such variances is made again under the other outcomes.
 */
import { ts } from "./api.js";
import type { Place } from "./doubts.js";
import { type CheckerInternals, RELATIONS, type Type } from "./internals.js";
import type { Generic, Outcome, VarianceCircles } from "./variance-circles.js";

interface Use {
  readonly generic: Generic;
  readonly place: Place;
  readonly differsUnder: (outcome: Outcome) => boolean;
}

const DIRECTION = 7;
const CONTRAVARIANT = 2;
/** In a relation until 5.5: the mismatch has been explained, and will not be again. */
const REPORTED = 4;

/** For one checker. */
export class VarianceUses {
  private readonly untried: Use[] = [];
  /** Of each relation, when the uses were last tried. */
  private sizes: readonly number[] = [];

  /** For before the checker is asked anything. */
  constructor(
    private readonly checker: CheckerInternals,
    private readonly circles: VarianceCircles,
    here: () => Place,
  ) {
    checker.onComparison = (variances, sources, targets, relation, reportsErrors) => {
      const generic = circles.noteUse(variances);
      if (!generic) return;
      const name = RELATIONS.find((one) => checker[one] === relation)!;
      const fits = (): boolean =>
        checker.isTypeRelatedTo(
          this.instanceOf(generic, sources),
          this.instanceOf(generic, targets),
          checker[name],
        );
      // The explanation of a mismatch goes by the variances too.
      const differsUnder = (outcome: Outcome): boolean =>
        fits() ? !circles.under(outcome, fits) : reportsErrors || circles.under(outcome, fits);
      this.untried.push({ generic, place: here(), differsUnder });
    };
    checker.onInference = (variances, targets) => {
      const generic = circles.noteUse(variances);
      if (!generic) return;
      const turns = (other: number, i: number): boolean =>
        isContravariant(other) !== isContravariant(variances[i]!) &&
        checker.couldContainTypeVariables(targets[i]!);
      const differsUnder = (outcome: Outcome): boolean =>
        circles.under(outcome, () => circles.variancesOf(generic)).some(turns);
      this.untried.push({ generic, place: here(), differsUnder });
    };
  }

  get hasUntried(): boolean {
    return this.untried.length > 0;
  }

  /** The uses so far that would have gone otherwise under another outcome. For between two files. */
  takeDiffering(): [Outcome, Place][] {
    const found = this.untried.splice(0).flatMap(({ generic, place, differsUnder }) =>
      this.circles
        .otherOutcomes(generic)
        .filter(differsUnder)
        .map((outcome): [Outcome, Place] => [outcome, place]),
    );
    // The trials have added these.
    this.untried.length = 0;
    if (found.length > 0) this.forgetRecent();
    this.sizes = RELATIONS.map((name) => this.checker[name].size);
    return found;
  }

  /** These caches would keep such a use from the next file that has it. */
  private forgetRecent(): void {
    const { checker } = this;
    for (const [i, name] of RELATIONS.entries()) {
      const relation = checker[name];
      for (const key of [...relation.keys()].slice(this.sizes[i]))
        if (!(relation.get(key)! & REPORTED)) relation.delete(key);
    }
    checker.subtypeReductionCache.clear();
    checker.unionOfUnionTypes?.clear();
  }

  private instanceOf({ symbol }: Generic, typeArguments: readonly Type[]): Type {
    const { checker } = this;
    return symbol.flags & ts.SymbolFlags.TypeAlias
      ? checker.getTypeAliasInstantiation(symbol, typeArguments)
      : checker.createTypeReference(checker.getDeclaredTypeOfSymbol(symbol), typeArguments);
  }
}

function isContravariant(variance: number): boolean {
  return (variance & DIRECTION) === CONTRAVARIANT;
}
