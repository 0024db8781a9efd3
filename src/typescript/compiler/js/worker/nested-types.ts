/**
 * The checker takes two types to fit once both have led it through three instances of one generic type, such
 * as arrays within arrays. An inference ends after two. It counts only instances that are younger than the last,
 * so earlier files decide where it stops. Such work is done again, stopping as early and as late as any order could.
 */
import { ts } from "./api.js";
import { type CheckerInternals, type Relation, RELATIONS, type Type } from "./internals.js";

type IsNested = CheckerInternals["isDeeplyNestedType"];

/** Where to stop, and the results of the comparisons that have stopped there. */
interface Policy {
  readonly isNested: IsNested;
  readonly relations: readonly Relation[];
}

const IN_COMPARISON = 3;
const IN_INFERENCE = 2;
/** How many more are followed of types that may grow without end, whose cost multiplies with each. */
const MORE_IF_GROWING = 2;
/** To try a comparison may resolve types, by more comparisons. */
const MAX_ROUNDS = 3;
/** A trial that goes past one of these may never end. It is given up, and taken to differ. */
const MAX_DEPTH = 100;
const MAX_STEPS = 100_000;

/** For one checker. */
export class NestedTypes {
  /** So far. The checker keeps such a verdict for later files, also for the inner types. */
  mayRestOnOrder = false;
  /** Each tells whether the two policies lead to different results. */
  private readonly untried: (() => boolean)[] = [];
  private readonly seen = new Set<string>();
  /** For each stack of types, the depth from which it has enough instances, of whatever age. */
  private readonly nestedFrom = new WeakMap<readonly Type[], number>();
  /** Of the trial in hand. */
  private steps = 0;
  private readonly early: Policy;
  private readonly late: Policy;

  /** For before the checker is asked anything. */
  constructor(private readonly checker: CheckerInternals) {
    const { isDeeplyNestedType: isNested } = checker;
    const mayBeNested: IsNested = (type, stack, depth, instances = IN_COMPARISON) => {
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
    this.late = policyOf((type, stack, depth, instances = IN_COMPARISON) => {
      if (instances !== IN_COMPARISON && instances !== IN_INFERENCE)
        return isNested(type, stack, depth, instances);
      this.mayRestOnOrder ||= depth > MAX_DEPTH || ++this.steps > MAX_STEPS;
      return (
        this.mayRestOnOrder ||
        // Every way from a type back to itself has a step that is not to an older type.
        stack.filter((other, i) => i < depth && other === type).length >= instances ||
        (mayGrow(type) && isNested(type, stack, depth, instances + MORE_IF_GROWING))
      );
    });
    this.watchComparisons();
    this.watchInferences();
  }

  /** For between two files, since it compares types. */
  settle(): void {
    for (let round = 0; round < MAX_ROUNDS; round++) {
      for (const differs of this.untried.splice(0)) {
        this.steps = 0;
        if (!this.mayRestOnOrder && differs()) this.mayRestOnOrder = true;
      }
    }
    this.untried.length = 0;
  }

  private watchComparisons(): void {
    const { checker } = this;
    checker.onNesting = (source, target, relation, reportsErrors, sources, i, targets, j) => {
      const [isSourceNested, isTargetNested] = [this.nests(sources, i), this.nests(targets, j)];
      if (!isSourceNested || !isTargetNested) return;
      const name = RELATIONS.find((one) => checker[one] === relation);
      if (!name) return;
      const fits = (): boolean => checker.isTypeRelatedTo(source, target, checker[name]);
      // An early stop may also lead an explanation to another member.
      this.tryOnce(
        `${source.id} ${target.id} ${name} ${reportsErrors}`,
        () => !this.under(this.late, fits) && (reportsErrors || this.under(this.early, fits)),
      );
    };
  }

  private watchInferences(): void {
    const { checker } = this;
    const { inferTypes, isDeeplyNestedType: isNested } = checker;
    /** The stacks of the inference in hand that have had enough instances. */
    let nested: Set<readonly Type[]> | undefined;
    checker.isDeeplyNestedType = (type, stack, depth, instances) => {
      const mayCount = instances === IN_INFERENCE && depth >= instances && !nested?.has(stack);
      if (mayCount && this.early.isNested(type, stack, depth, instances))
        (nested ??= new Set()).add(stack);
      return isNested(type, stack, depth, instances);
    };
    checker.inferTypes = (inferences, source, target, priority, isContravariant) => {
      const outer = nested;
      nested = undefined;
      inferTypes(inferences, source, target, priority, isContravariant);
      const stacks = nested as Set<readonly Type[]> | undefined;
      nested = outer;
      if (!stacks || stacks.size < 2) return;
      const candidates = (): string => {
        const fresh = inferences.map(({ typeParameter }) =>
          checker.createInferenceInfo(typeParameter),
        );
        inferTypes(fresh, source, target, priority, isContravariant);
        const lists = fresh.flatMap((one) => [one.candidates, one.contraCandidates]);
        return JSON.stringify(lists.map((list) => list?.map(({ id }) => id).toSorted()));
      };
      this.tryOnce(
        `${source.id} ${target.id} ${inferences[0]?.typeParameter.id}`,
        () => this.under(this.late, candidates) !== this.under(this.early, candidates),
      );
    };
  }

  private tryOnce(key: string, differs: () => boolean): void {
    if (!this.seen.has(key)) this.untried.push(differs);
    this.seen.add(key);
  }

  private under<T>(policy: Policy, question: () => T): T {
    const own = this.adopt(policy);
    const answer = question();
    this.adopt(own);
    return answer;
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
    if (depth < IN_COMPARISON) return false;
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
