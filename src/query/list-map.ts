/**
 * A map whose keys are lists of strings. A string keeps its hash, so going through a map for each
 * takes a fraction of the time of joining them and hashing that.
 */
type Level<V> = Map<string, Level<V> | V>;

export class ListMap<V> {
  private byLength: Level<V>[] = [];

  get(key: readonly string[]): V | undefined {
    let found: Level<V> | V | undefined = this.byLength[key.length];
    for (let i = 0; found !== undefined && i < key.length; i++)
      found = (found as Level<V>).get(key[i]!);
    return found as V | undefined;
  }

  /** The empty list is not kept. */
  set(key: readonly string[], value: V): void {
    if (key.length === 0) return;
    let level = (this.byLength[key.length] ??= new Map());
    for (const part of key.slice(0, -1)) {
      if (!level.has(part)) level.set(part, new Map());
      level = level.get(part) as Level<V>;
    }
    level.set(key.at(-1)!, value);
  }

  clear(): void {
    if (this.byLength.length > 0) this.byLength = [];
  }
}
