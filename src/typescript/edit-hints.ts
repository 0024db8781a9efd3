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
    const now = new Set<string>();
    for (let i = 0; i < after.sketch.length; i += 2)
      now.add(`${after.sketch[i]} ${after.sketch[i + 1]}`);
    const sketch = after.imports.opaque ? [] : (before?.sketch ?? []);
    for (let i = 0; i < sketch.length; i += 2) {
      const name = sketch[i]!;
      if (!now.has(`${name} ${sketch[i + 1]}`))
        (name < 0 ? this.members : this.declarations).add(Math.abs(name));
    }
  }

  /** Higher for a file that is likelier to break; 0 if it spells no changed name. */
  score(spelled: readonly number[]): number {
    const spells = (names: ReadonlySet<number>): boolean => spelled.some((name) => names.has(name));
    return (spells(this.members) ? 2 : 0) + (spells(this.declarations) ? 1 : 0);
  }
}
