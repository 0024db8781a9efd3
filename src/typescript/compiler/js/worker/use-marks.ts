/**
 * To report what is unused, the checker marks the symbols that it sees used. It does so on the
 * symbols themselves, which stay with a syntax tree, so a mark would outlive the use that made it.
 * Here the marks are kept apart, and each checker gets its own.
 */
import { ts } from "./api.js";

export type UseMarks = Map<object, number>;

let current: UseMarks = new Map();

Object.defineProperty(ts.objectAllocator.getSymbolConstructor().prototype, "isReferenced", {
  get(this: object): number | undefined {
    return current.get(this);
  },
  set(this: object, meanings: number | undefined) {
    if (meanings) current.set(this, meanings);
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
