/**
 * The signature of a union of functions is a copy of its first member's. So the union's order decides the
 * names of the parameters, which a rest parameter keeps as labels, and whether a constructor is private.
 */
import { ts, type TS } from "./api.js";
import type { CheckerInternals } from "./internals.js";

/** Gives the signature that the checker copies, of the first one and those that name their parameters otherwise. */
type Choose = (first: TS.Signature, rival: TS.Signature) => TS.Signature;

/** For before the checker is asked anything. */
export function watchParameterNames(checker: CheckerInternals, choose: Choose): void {
  const { createUnionSignature: create } = checker;
  checker.createUnionSignature = (first, all) => {
    const rival = all.find(
      ({ parameters }) =>
        parameters.length === first.parameters.length &&
        parameters.some(({ name }, i) => name !== first.parameters[i]!.name),
    );
    return create(rival ? choose(first, rival) : first, all);
  };
}

/** For one checker. */
export class UnionConstructors {
  /** So far. The checker keeps the signature for later files. */
  differInAccess = false;

  /** For before the checker is asked anything. */
  constructor(checker: CheckerInternals) {
    const { createUnionSignature: create } = checker;
    checker.createUnionSignature = (first, all) => {
      this.differInAccess ||= all.some((other) => guardOf(other) !== guardOf(first));
      return create(first, all);
    };
  }
}

/** The declaration that keeps others from calling it, if any. */
function guardOf({ declaration }: TS.Signature): TS.Node | undefined {
  const isGuarded =
    declaration &&
    ts.isConstructorDeclaration(declaration) &&
    ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  return isGuarded ? declaration : undefined;
}
