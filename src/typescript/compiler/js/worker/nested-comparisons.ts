/**
 * The checker takes two types to fit once both have led it through three instances of one generic type, such
 * as arrays within arrays. It counts only instances that are younger than the last, so earlier files decide
 * where it stops. Each such comparison is made again, stopping as early and as late as any order could.
 */
import { ts } from "./api.js";
import { type CheckerInternals, type Relation, RELATIONS, type Type } from "./internals.js";

type IsNested = CheckerInternals["isDeeplyNestedType"];
type RelationName = (typeof RELATIONS)[number];

interface Comparison {
  readonly source: Type;
  readonly target: Type;
  readonly name: RelationName;
  readonly reportsErrors: boolean;
}

/** Where to stop, and the results of the comparisons that have stopped there. */
interface Policy {
  readonly isNested: IsNested;
  readonly relations: readonly Relation[];
}

const INSTANCES = 3;
/** For types that may grow without end, whose cost multiplies with each. */
const INSTANCES_IF_GROWING = 5;
/** To try a comparison may resolve types, by more comparisons. */
const MAX_ROUNDS = 3;

/** For one checker. */
export class NestedComparisons {
  /** So far. The checker keeps such a verdict for later files, also for the inner types. */
  mayRestOnOrder = false;
  private readonly untried: Comparison[] = [];
  private readonly seen = new Set<string>();
  /** For each stack of types, the depth from which it has enough instances, of whatever age. */
  private readonly nestedFrom = new WeakMap<readonly Type[], number>();
  private readonly early: Policy;
  private readonly late: Policy;

  /** For before the checker is asked anything. */
  constructor(private readonly checker: CheckerInternals) {
    const { isDeeplyNestedType: isNested } = checker;
    const mayBeNested: IsNested = (type, stack, depth, instances = INSTANCES) => {
      if (type.flags & ts.TypeFlags.Intersection)
        return type.types!.some((member) => mayBeNested(member, stack, depth, instances));
      let count = 0;
      let last: Type | undefined;
      for (let i = 0; i < depth; i++) {
        const other = stack[i]!;
        if (!isNested(type, [other], 1, 1)) continue;
        if (!last || !isMadeOf(last, other)) count++;
        last = other;
      }
      return count >= instances;
    };
    this.early = policyOf(mayBeNested);
    this.late = policyOf((type, stack, depth, instances) =>
      instances === undefined
        ? mayGrow(type) && isNested(type, stack, depth, INSTANCES_IF_GROWING)
        : isNested(type, stack, depth, instances),
    );
    checker.onNesting = (source, target, relation, reportsErrors, sources, i, targets, j) => {
      const [isSourceNested, isTargetNested] = [this.nests(sources, i), this.nests(targets, j)];
      if (!isSourceNested || !isTargetNested) return;
      const name = RELATIONS.find((one) => checker[one] === relation);
      const key = `${source.id} ${target.id} ${name} ${reportsErrors}`;
      if (name && !this.seen.has(key)) this.untried.push({ source, target, name, reportsErrors });
      this.seen.add(key);
    };
  }

  /** For between two files, since it compares types. */
  settle(): void {
    for (let round = 0; round < MAX_ROUNDS; round++)
      this.mayRestOnOrder ||= this.untried.splice(0).some((one) => this.differs(one));
    this.untried.length = 0;
  }

  private differs(comparison: Comparison): boolean {
    if (this.fitsUnder(this.late, comparison)) return false;
    // An early stop may also lead an explanation to another member.
    return comparison.reportsErrors || this.fitsUnder(this.early, comparison);
  }

  private fitsUnder(policy: Policy, { source, target, name }: Comparison): boolean {
    const own = this.adopt(policy);
    const fits = this.checker.isTypeRelatedTo(source, target, this.checker[name]);
    this.adopt(own);
    return fits;
  }

  /** Gives the policy that held before. */
  private adopt({ isNested, relations }: Policy): Policy {
    const { checker } = this;
    const before = {
      isNested: checker.isDeeplyNestedType,
      relations: RELATIONS.map((name) => checker[name]),
    };
    checker.isDeeplyNestedType = isNested;
    RELATIONS.forEach((name, i) => (checker[name] = relations[i]!));
    return before;
  }

  private nests(stack: readonly Type[], depth: number): boolean {
    if (depth < INSTANCES) return false;
    if ((this.nestedFrom.get(stack) ?? depth) < depth) return true;
    const isNested = this.early.isNested(stack[depth - 1]!, stack, depth);
    if (isNested) this.nestedFrom.set(stack, depth);
    else this.nestedFrom.delete(stack);
    return isNested;
  }
}

function policyOf(isNested: IsNested): Policy {
  return { isNested, relations: RELATIONS.map(() => new Map()) };
}

/** Then the part is the older one in every checker. */
function isMadeOf(whole: Type, part: Type): boolean {
  // A reference with a node is made before its arguments.
  const { types, node, resolvedTypeArguments, aliasTypeArguments } = whole;
  const parts = types ?? (node ? [] : (resolvedTypeArguments ?? aliasTypeArguments ?? []));
  return parts.some(
    (one) => one.id < whole.id && (one === part || (one.id > part.id && isMadeOf(one, part))),
  );
}

/** A program has only so many instances whose arguments are all written in it. */
function mayGrow({ resolvedTypeArguments }: Type): boolean {
  return !resolvedTypeArguments?.every(isWritten);
}

function isWritten({ flags, objectFlags = 0, types }: Type): boolean {
  if (types) return types.every(isWritten);
  if (flags & ts.TypeFlags.Instantiable) return false;
  const isInstance = objectFlags & (ts.ObjectFlags.Reference | ts.ObjectFlags.Instantiated);
  return (
    !(flags & ts.TypeFlags.Object && isInstance) ||
    !!(objectFlags & ts.ObjectFlags.ClassOrInterface)
  );
}
