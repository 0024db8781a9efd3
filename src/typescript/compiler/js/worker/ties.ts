/**
 * Of two types that fit each other, as `() => void` and `() => any` do, `c ? a : b` gets the one that the
 * checker made first. So does a type parameter that is inferred from a union, if no member is best. Such a
 * tie is decided by all the files that were checked before, and can decide whether there is an error.
 */
import { type Checker, ts, type TS } from "./api.js";
import type { CheckerInternals, Inference, Type } from "./internals.js";
import { isUnderWrittenType, unitOf } from "./units.js";

/**
 * Gives the type that the checker goes on with.
 * @param rivals Those that it might have kept instead. To find them compares types, and may make some.
 */
export type Referee = (kept: Type, rivals: () => Type[]) => Type;

type Candidates = readonly Type[];

const UNION = ts.TypeFlags.Union;
const SEARCHED_DEPTH = 4;
const MAY_TIE = ts.TypeFlags.StructuredOrInstantiable;
/** In the keys of `unionOfUnionTypes`, for a union without subtypes. */
const REDUCED = "S";

/** For before the checker is asked anything. */
export function watchTies(checker: CheckerInternals, referee: Referee): void {
  watchReductions(checker, referee);
  watchInferences(checker, referee);
}

/** Whether only a name could tell the two apart. */
export function areAlike(checker: Checker, one: Type, other: Type): boolean {
  return checker.internals.isTypeIdenticalTo(one, other) && fitSameRecords(checker, one, other, 0);
}

/** The checker takes an interface for identical to a literal type, but only that fits a `Record<string, T>`. */
function fitSameRecords(checker: Checker, first: TS.Type, second: TS.Type, depth: number): boolean {
  if (first === second || depth > SEARCHED_DEPTH) return true;
  const [one, other] = [first.getNonNullableType(), second.getNonNullableType()];
  const { isObjectTypeWithInferableIndex: fits } = checker.internals;
  if (one.isUnion() && other.isUnion())
    return one.types.filter(fits).length === other.types.filter(fits).length;
  const innerOf = (type: TS.Type): TS.Type[] =>
    checker.isArrayLikeType(type)
      ? [type.getNumberIndexType() ?? type]
      : [
          ...type.getCallSignatures().map((signature) => signature.getReturnType()),
          ...one.getProperties().flatMap(({ escapedName }) => {
            const member = type.getProperties().find((own) => own.escapedName === escapedName);
            return member ? checker.getTypeOfSymbol(member) : type;
          }),
        ];
  if (fits(one) !== fits(other)) return false;
  const others = innerOf(other);
  return innerOf(one).every((inner, i) =>
    fitSameRecords(checker, inner, others[i] ?? inner, depth + 1),
  );
}

function watchReductions(checker: CheckerInternals, referee: Referee): void {
  const { removeSubtypes, isTypeStrictSubtypeOf: fits, unionOfUnionTypes } = checker;
  // Every checker has made these first.
  const builtIn = checker.typeCount;
  const mayTie = (type: Type): boolean => type.id > builtIn && (type.flags & MAY_TIE) !== 0;
  let hasDropped = false;

  checker.removeSubtypes = (types, hasObjectTypes) => {
    const before = types.filter(mayTie);
    const after = removeSubtypes(types, hasObjectTypes);
    const left = new Set(before.length > 1 ? after : before);
    const dropped = before.filter((type) => !left.has(type));
    hasDropped = dropped.length > 0;
    if (!after || !hasDropped) return after;
    const rivalsOf = (kept: Type): Type[] =>
      dropped.filter(
        (other) =>
          kept.id < other.id &&
          !areMadeTogether(kept, other) &&
          fits(other, kept) &&
          fits(kept, other),
      );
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
    (choose: Choose, field: keyof Inference): Choose =>
    (inference, signature) => {
      const kept = choose(inference, signature);
      const candidates = inference[field]!;
      const span = fromUnions.get(candidates);
      if (span === undefined) return kept;
      // It takes the first that is as good as any, or the last.
      const members = candidates.slice(...span);
      const orders = members.map((_, i) => [...members.slice(i), ...members.slice(0, i)]).slice(1);
      const others = orders.map((order) => ({
        ...inference,
        [field]: candidates.toSpliced(span[0], order.length, ...order),
      }));
      return referee(kept, () =>
        [...new Set(others.map((other) => choose(other, signature)))].filter(
          (other) => other !== kept && !areMadeTogether(kept, other),
        ),
      );
    };
  checker.getCovariantInference = watched(checker.getCovariantInference, "candidates");
  checker.getContravariantInference = watched(
    checker.getContravariantInference,
    "contraCandidates",
  );
}

/** For each list of candidates, the span that several members of a union have given to one target. */
function watchCandidates(checker: CheckerInternals): WeakMap<Candidates, [number, number]> {
  const spans = new WeakMap<Candidates, [number, number]>();
  checker.wrapInference = (infer, inferences) => {
    /** Within a step whose source is a union: for each target, where its members began to add to each list. */
    let starts: Map<Type, Map<Candidates, number>> | undefined;
    const lists = (): Candidates[] =>
      inferences.flatMap(({ candidates = [], contraCandidates = [] }) => [
        candidates,
        contraCandidates,
      ]);
    return (source, target) => {
      const outer = starts;
      const lengths = outer && new Map(lists().map((list) => [list, list.length]));
      starts = source.flags & UNION ? new Map() : undefined;
      infer(source, target);
      starts = outer;
      if (!outer || !lengths) return;
      for (const list of lists()) {
        const before = lengths.get(list) ?? 0;
        if (list.length === before) continue;
        const start = outer.get(target)?.get(list);
        if (start === undefined)
          outer.set(target, (outer.get(target) ?? new Map()).set(list, before));
        else spans.set(list, [Math.min(start, spans.get(list)?.[0] ?? start), list.length]);
      }
    };
  };
  return spans;
}

/** Whether every checker makes the two in the same order, since they come from literals or functions of one unit. */
function areMadeTogether(one: Type, other: Type): boolean {
  const [first, second] = [one, other].map(expressionOf);
  if (first && second && ownerOf(first) === ownerOf(second)) return true;
  // For the sake of another file, the checker may take the declarations of a function in any order.
  const closedUnits = (type: Type): TS.Node[] =>
    expressionsIn(type)
      .filter((node) => isUnderWrittenType(node) || ts.isExpressionStatement(unitOf(node)))
      .map(unitOf);
  const units = closedUnits(one);
  return units.length > 0 && closedUnits(other).some((unit) => units.includes(unit));
}

function expressionOf({ symbol, objectFlags = 0 }: Type): TS.Node | undefined {
  const node = symbol?.valueDeclaration;
  if (!node || objectFlags & ts.ObjectFlags.Instantiated) return undefined;
  const isOne =
    ts.isObjectLiteralExpression(node) || ts.isArrowFunction(node) || ts.isFunctionExpression(node);
  return isOne ? node : undefined;
}

function expressionsIn(type: Type, depth = 0): TS.Node[] {
  const node = expressionOf(type);
  if (node) return [node];
  return depth < SEARCHED_DEPTH
    ? partsOf(type).flatMap((part) => expressionsIn(part, depth + 1))
    : [];
}

/** The nearest declaration that code can name. */
function ownerOf(node: TS.Node): TS.Node {
  const hasName = (outer: TS.Node): boolean =>
    ts.isVariableDeclaration(outer) ||
    ts.isParameter(outer) ||
    ts.isFunctionDeclaration(outer) ||
    ts.isClassElement(outer);
  return ts.findAncestor(node, hasName) ?? unitOf(node);
}

/** Those that the checker has worked out, so it is safe in the midst of a check. */
export function partsOf(type: Type): readonly Type[] {
  return type.aliasTypeArguments ?? type.types ?? type.resolvedTypeArguments ?? [];
}
