/**
 * The checker orders the members of a union by where they were declared, so the order of
 * declarations is part of their surface. Their index will not do: one new export would shift all
 * below it. A declaration's `sourceOrder` is any number that grows in source order. Each declaration keeps its old one if
 * it can, so equal numbers mean an unchanged order, and only what has moved turns red.
 */

export function numberInOrder(
  names: readonly string[],
  old: ReadonlyMap<string, number>,
): number[] {
  const numbers = names.map((name) => old.get(name) ?? NaN);
  const kept = longestIncreasing(numbers);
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

/** The indexes of a longest strictly increasing subsequence. NaN is never part of it. */
function longestIncreasing(values: readonly number[]): number[] {
  const tails: number[] = [];
  const before: (number | undefined)[] = [];
  values.forEach((value, index) => {
    if (Number.isNaN(value)) return;
    let length = tails.length;
    while (length > 0 && values[tails[length - 1]!]! >= value) length--;
    before[index] = tails[length - 1];
    tails[length] = index;
  });
  const indexes: number[] = [];
  for (let index = tails.at(-1); index !== undefined; index = before[index]) indexes.push(index);
  return indexes.toReversed();
}
