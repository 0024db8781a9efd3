/** Guesses which files an edit has broken, to check those first. It decides nothing but the order. */
import type { Outline } from "./outline/model.js";

export class EditHints {
  private readonly declarations = new Set<number>();
  private readonly members = new Set<number>();

  get isEmpty(): boolean {
    return this.declarations.size + this.members.size === 0;
  }

  clear(): void {
    this.declarations.clear();
    this.members.clear();
  }

  note(before: Outline | undefined, after: Outline): void {
    if (before === undefined || after.imports.isOpaque) return;
    for (const side of ["declarations", "members"] as const) {
      const now = new Set(after.shortHashes[side].map(String));
      for (const pair of before.shortHashes[side])
        if (!now.has(String(pair))) this[side].add(pair[0]);
    }
  }

  /** Higher for a file that is likelier to break; 0 if it spells no changed name. */
  score(spelled: readonly number[]): number {
    const spells = (names: ReadonlySet<number>): boolean => spelled.some((name) => names.has(name));
    return (spells(this.members) ? 2 : 0) + (spells(this.declarations) ? 1 : 0);
  }
}
