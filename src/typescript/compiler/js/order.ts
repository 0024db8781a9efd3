/**
 * Before 7 a program has one checker, which visits the files in their order, and a few errors
 * depend on what it has met so far. A file that is checked alone cannot vouch for those. Its result
 * says so, and then the files with errors are checked again together, or the project in one piece.
 */
import type { NotedResults } from "../rules.js";

export interface OrderNotes {
  /** Its errors may be others in tsc's order: it is part of a circle, for instance. */
  readonly isUncertain?: true;
  /** One of its errors suggests a spelling for a name that was not found. */
  readonly suggests?: true;
  /** At least as many names as the checker fails to find in this file. */
  readonly missedNames?: number;
  /** The places in unchecked files, such as libraries, where it may lead to a name that is missing. */
  readonly missedElsewhere?: readonly string[];
  /** It has errors that are explained only once. "hidden" if comments take all of them away. */
  readonly mismatches?: "shown" | "hidden";
  /** The fillers that it may have made the checker make, or used: see `worker/filler-cache.ts`. */
  readonly fillers?: readonly FillerForm[];
  /** The names of those that it may print. */
  readonly shownFillers?: readonly number[];
}

/**
 * What one property would make of the filler of its name, all by `nameCode`. Its look shows only where it is
 * printed. Its meaning may decide any error, in a file that never names it.
 */
export type FillerForm = readonly [name: number, look: number, meaning: number];

/** The checker suggests a spelling for the first ten names that it misses, and for no later one. */
export const MAX_SUGGESTIONS = 10;

export function dependsOnOrder(results: NotedResults): boolean {
  const notes = results.map(notesOf);
  if (notes.some(({ isUncertain }) => isUncertain) || fillersDependOnOrder(notes)) return true;
  if (!notes.some(({ suggests }) => suggests)) return false;
  const elsewhere = new Set(notes.flatMap(({ missedElsewhere = [] }) => missedElsewhere));
  const missed = notes.reduce((sum, { missedNames = 0 }) => sum + missedNames, elsewhere.size);
  return missed > MAX_SUGGESTIONS;
}

export function filesToReplay(results: NotedResults): string[] {
  if (!results.some((result) => notesOf(result).mismatches === "shown")) return [];
  return results.filter((result) => notesOf(result).mismatches).map(([file]) => file);
}

/** Two properties would give one filler other meanings, or other looks that show. */
function fillersDependOnOrder(notes: readonly OrderNotes[]): boolean {
  const shown = new Set(notes.flatMap(({ shownFillers = [] }) => shownFillers));
  const firsts = new Map<number, FillerForm>();
  return notes.some(({ fillers = [] }) =>
    fillers.some((form) => {
      const [name, look, meaning] = form;
      if (!firsts.has(name)) firsts.set(name, form);
      const [, firstLook, firstMeaning] = firsts.get(name)!;
      return meaning !== firstMeaning || (look !== firstLook && shown.has(name));
    }),
  );
}

function notesOf([, { orderNotes = {} }]: NotedResults[number]): OrderNotes {
  return orderNotes;
}
