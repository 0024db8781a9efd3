/**
 * The checker orders the members of a union by where they were declared, so the order of
 * declarations is part of their surface. Their index will not do: one new export would shift all
 * below it. A piece's `sourceOrder` is any number that grows in source order. Each piece keeps its old
 * one if it can, so equal numbers mean an unchanged order, and only what has moved turns red.
 */
import type { Outline } from "./model.js";

/** Where one piece's number is kept. */
interface Slot {
  /** The same in each version of the file. */
  readonly id: string;
  readonly numbers: number[];
  readonly index: number;
  /** Of a function and another piece that change places, the function is taken to have moved. */
  readonly isFunction: boolean;
}

const FUNCTIONS_TO_ONE_OTHER = 4;

export function sourceOrderOf(outline: Outline): ReadonlyMap<string, number> {
  return (
    outline.lastSourceOrder ??
    new Map(slotsOf(outline).map(({ id, numbers, index }) => [id, numbers[index]!]))
  );
}

/** For a new outline, whose numbers may still be its pieces' offsets. That one is used up. */
export function renumbered(outline: Outline, old: ReadonlyMap<string, number>): Outline {
  const slots = slotsOf(outline).toSorted((a, b) => a.numbers[a.index]! - b.numbers[b.index]!);
  const functions = new Set(slots.flatMap(({ id, isFunction }) => (isFunction ? [id] : [])));
  const fresh = numberInOrder(
    slots.map(({ id }) => id),
    old,
    (id) => (functions.has(id) ? 1 : FUNCTIONS_TO_ONE_OTHER),
  );
  slots.forEach(({ numbers, index }, i) => (numbers[index] = fresh[i]!));
  return { ...outline };
}

function slotsOf({ declarations }: Outline): Slot[] {
  const slots: Slot[] = [];
  const add = (part: string, numbers: number[], isFunction = false): void =>
    numbers.forEach((_, index) =>
      slots.push({ id: `${index} ${part}`, numbers, index, isFunction }),
    );
  for (const [key, declaration] of declarations) {
    const { sourceOrder, separableMembers = [] } = declaration;
    add(key, sourceOrder, declaration.function !== undefined);
    for (const member of separableMembers) add(`${key}.${member.name}`, member.sourceOrder);
  }
  return slots;
}

/** @param weightOf What it costs to give this name a new number. */
export function numberInOrder(
  names: readonly string[],
  old: ReadonlyMap<string, number>,
  weightOf: (name: string) => number = () => 1,
): number[] {
  const numbers = names.map((name) => old.get(name) ?? NaN);
  const kept = heaviestIncreasing(numbers, names.map(weightOf));
  let [lowIndex, low] = [-1, 0];
  for (const index of [...kept, names.length]) {
    const gap = index - lowIndex;
    const high = index < names.length ? numbers[index]! : low + gap;
    if ((high - low) / gap < 1e-6) return names.map((_, i) => i + 1);
    for (let i = 1; i < gap; i++) numbers[lowIndex + i] = low + ((high - low) * i) / gap;
    [lowIndex, low] = [index, high];
  }
  return numbers;
}

/** The indexes of an increasing subsequence of the greatest weight. NaN is never part of it. */
function heaviestIncreasing(values: readonly number[], weights: readonly number[]): number[] {
  const sorted = [...new Set(values.filter((value) => !Number.isNaN(value)))].toSorted(
    (a, b) => a - b,
  );
  const ranks = new Map(sorted.map((value, i) => [value, i + 1]));
  const totals: number[] = [];
  const before: (number | undefined)[] = [];
  const heavier = (a: number | undefined, b: number | undefined): number | undefined =>
    a === undefined || (b !== undefined && totals[b]! >= totals[a]!) ? b : a;
  // A Fenwick tree over the ranks, of the index at which the heaviest subsequence so far ends.
  const tree: (number | undefined)[] = [];
  const bestUpTo = (rank: number): number | undefined =>
    rank === 0 ? undefined : heavier(tree[rank], bestUpTo(rank - (rank & -rank)));
  values.forEach((value, index) => {
    const rank = ranks.get(value);
    if (rank === undefined) return;
    before[index] = bestUpTo(rank - 1);
    totals[index] = weights[index]! + (totals[before[index] ?? -1] ?? 0);
    for (let at = rank; at <= sorted.length; at += at & -at) tree[at] = heavier(tree[at], index);
  });
  const indexes: number[] = [];
  for (let index = bestUpTo(sorted.length); index !== undefined; index = before[index])
    indexes.push(index);
  return indexes.toReversed();
}
