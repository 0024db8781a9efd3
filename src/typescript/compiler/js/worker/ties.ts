/**
 * Of two types that fit each other, as `() => void` and `() => any` do, `c ? a : b` gets the one that the
 * checker made first. So does a type parameter that is inferred from or to a union, if no member is best. Such a
 * tie is decided by all the files that were checked before, and can decide whether there is an error.
 */
import { ts } from "./api.js";
import { areMadeTogether } from "./harmless-ties.js";
import type { CheckerInternals, Inference, Type } from "./internals.js";

/**
 * Gives the type that the checker goes on with.
 * @param rivals Those that it might have kept instead. To find them compares types, and may make some.
 */
export type Referee = (kept: Type, rivals: () => Type[]) => Type;

type Candidates = readonly Type[];

const NONE: readonly never[] = [];
const UNION = ts.TypeFlags.Union;
const MAY_TIE = ts.TypeFlags.StructuredOrInstantiable;
/** In the keys of `unionOfUnionTypes`, for a union without subtypes. */
const REDUCED = "S";

/** For before the checker is asked anything. */
export function watchTies(checker: CheckerInternals, referee: Referee): void {
  watchReductions(checker, referee);
  watchInferences(checker, referee);
}

function watchReductions(checker: CheckerInternals, referee: Referee): void {
  const { removeSubtypes, isTypeStrictSubtypeOf: fits, unionOfUnionTypes } = checker;
  // Every checker has made these first.
  const builtIn = checker.typeCount;
  const mayTie = (type: Type): boolean => type.id > builtIn && (type.flags & MAY_TIE) !== 0;
  // The same large unions are reduced again and again, and the checker caches few of their comparisons.
  const verdicts = new Map<string, boolean>();
  const areRivals = (kept: Type, other: Type): boolean => {
    const pair = `${kept.id} ${other.id}`;
    if (!verdicts.has(pair))
      verdicts.set(pair, !areMadeTogether(kept, other) && fits(other, kept) && fits(kept, other));
    return verdicts.get(pair)!;
  };
  let hasDropped = false;

  checker.removeSubtypes = (types, hasObjectTypes) => {
    const [count, before] = [types.length, types.filter(mayTie)];
    const after = removeSubtypes(types, hasObjectTypes);
    const left = before.length > 1 && after?.length !== count ? new Set(after) : undefined;
    const dropped = left ? before.filter((type) => !left.has(type)) : [];
    hasDropped = dropped.length > 0;
    if (!after || !hasDropped) return after;
    const rivalsOf = (kept: Type): Type[] =>
      dropped.filter((other) => kept.id < other.id && areRivals(kept, other));
    const chosen = after.map((kept) => (mayTie(kept) ? referee(kept, () => rivalsOf(kept)) : kept));
    if (chosen.every((type, i) => type === after[i])) return after;
    return [...new Set(chosen)].toSorted((a, b) => a.id - b.id);
  };

  // This cache would keep the tie from the next file that has it.
  if (unionOfUnionTypes) {
    const set = unionOfUnionTypes.set.bind(unionOfUnionTypes);
    unionOfUnionTypes.set = (key, union) =>
      hasDropped && key.includes(REDUCED) ? unionOfUnionTypes : set(key, union);
  }
}

function watchInferences(checker: CheckerInternals, referee: Referee): void {
  const fromUnions = watchCandidates(checker);
  type Choose = CheckerInternals["getCovariantInference"];
  const watched =
    (choose: Choose, field: "candidates" | "contraCandidates"): Choose =>
    (inference, signature) => {
      const kept = choose(inference, signature);
      const candidates = inference[field]!;
      const span = fromUnions.get(candidates);
      if (span === undefined) return kept;
      const [from, to] = span;
      const snapshot = { ...inference };
      const [head, members, tail] = [
        candidates.slice(0, from),
        candidates.slice(from, to),
        candidates.slice(to),
      ];
      const chosenFrom = (order: readonly Type[]): Type =>
        choose({ ...snapshot, [field]: [...head, ...order, ...tail] }, signature);
      return referee(kept, () => {
        // It takes the first that is as good as any, or the last. So one that wins from both ends is the best.
        if (chosenFrom(members.toReversed()) === kept) return [];
        const chosen = members.map((_, i) =>
          chosenFrom([...members.slice(i), ...members.slice(0, i)]),
        );
        return [...new Set(chosen.slice(1))].filter(
          (other) => other !== kept && !areMadeTogether(kept, other),
        );
      });
    };
  checker.getCovariantInference = watched(checker.getCovariantInference, "candidates");
  checker.getContravariantInference = watched(
    checker.getContravariantInference,
    "contraCandidates",
  );
}

/** One step of an inference, whose source or target is a union. */
interface UnionStep {
  readonly target: Type;
  /** For each of its targets, where the members began to add to each list. */
  readonly starts: Map<Type, Map<Candidates, number>>;
}

/** For each list of candidates, the span that several members of a union have given, in the union's order. */
function watchCandidates(checker: CheckerInternals): WeakMap<Candidates, [number, number]> {
  const spans = new WeakMap<Candidates, [number, number]>();
  checker.wrapInference = (infer, inferences) => {
    let step: UnionStep | undefined;
    return (source, target) => {
      const outer = step;
      const lists: readonly Candidates[] = outer ? listsOf(inferences) : NONE;
      const lengths = outer ? lists.map(({ length }) => length) : NONE;
      step = (source.flags | target.flags) & UNION ? { target, starts: new Map() } : undefined;
      infer(source, target);
      step = outer;
      if (!outer) return;
      // In a union, a bare type parameter always comes last. The other members count as one target.
      const isMember = outer.target.flags & UNION && !(target.flags & ts.TypeFlags.TypeVariable);
      const key = isMember ? outer.target : target;
      for (const list of listsOf(inferences)) {
        const before = lengths[lists.indexOf(list)] ?? 0;
        if (list.length === before) continue;
        const start = outer.starts.get(key)?.get(list);
        if (start === undefined)
          outer.starts.set(key, (outer.starts.get(key) ?? new Map()).set(list, before));
        else spans.set(list, [Math.min(start, spans.get(list)?.[0] ?? start), list.length]);
      }
    };
  };
  return spans;
}

function listsOf(inferences: readonly Inference[]): Candidates[] {
  const lists: Candidates[] = [];
  for (const { candidates, contraCandidates } of inferences) {
    if (candidates) lists.push(candidates);
    if (contraCandidates) lists.push(contraCandidates);
  }
  return lists;
}
