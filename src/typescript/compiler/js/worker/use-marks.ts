/**
 * To report what is unused, the checker marks the symbols that it sees used. It does so on the
 * symbols themselves, which stay with a syntax tree, so a mark would outlive the use that made it.
 * Here the marks are kept apart, and each checker gets its own.
 */
import { ts } from "./api.js";

export class UseMarks {
  readonly meanings = new Map<object, number>();
  /** The symbols that were marked since this was last cleared, for the first time or not. */
  readonly recent = new Set<object>();
}

let current = new UseMarks();

Object.defineProperty(ts.objectAllocator.getSymbolConstructor().prototype, "isReferenced", {
  get(this: object): number | undefined {
    return current.meanings.get(this);
  },
  set(this: object, meanings: number | undefined) {
    if (!meanings) return;
    current.meanings.set(this, meanings);
    current.recent.add(this);
  },
});

export function withUseMarks<T>(marks: UseMarks, work: () => T): T {
  const outer = current;
  current = marks;
  try {
    return work();
  } finally {
    current = outer;
  }
}

/** For work that waits for nothing but its own promises, so that no other comes in between. */
export async function withUseMarksUntil<T>(marks: UseMarks, work: () => Promise<T>): Promise<T> {
  const outer = current;
  current = marks;
  return work().finally(() => (current = outer));
}
