/**
 * Before 7 a program has one checker, which visits the files in their order, and a few errors
 * depend on what it has met so far. A file that is checked alone cannot vouch for those. Its result
 * says so, and then the files with errors are checked again together, or the project in one piece.
 */
import type { NotedResults } from "../program.js";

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
  /** The circles of generic types that its checker had measured: see `worker/variance-circles.ts`. */
  readonly variances?: readonly Measured[];
  /** The members of those whose other outcomes would give it other errors. */
  readonly restsOnVariances?: readonly number[];
}

/** A member of a circle and its variances, both by `nameCode`, and whether this very file had it measured. */
export type Measured = readonly [name: number, variances: number, isOwn: boolean];

/** The files are in the program's order. */
export type Replay =
  | { readonly of: "mismatches"; readonly files: readonly string[] }
  | {
      readonly of: "variances";
      /** Any of them may be the first to have the members measured. */
      readonly files: readonly string[];
      readonly members: readonly number[];
      /** Those among the files whose errors rest on that. */
      readonly resting: readonly string[];
    };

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

/** @param results In the program's order. */
export function replaysFor(results: NotedResults): Replay[] {
  return [...replayOfMismatches(results), ...replayOfVariances(results)];
}

export function restsOnOthers(result: NotedResults[number]): boolean {
  return notesOf(result).restsOnVariances !== undefined;
}

function replayOfMismatches(results: NotedResults): Replay[] {
  if (!results.some((result) => notesOf(result).mismatches === "shown")) return [];
  const files = results.filter((result) => notesOf(result).mismatches).map(([file]) => file);
  return [{ of: "mismatches", files }];
}

/**
 * tsc has the outcome of the first file that measures a circle. A file without a note on it does not, so
 * the first with one is that file if it measured the circle itself. Otherwise it may be any with a note.
 */
function replayOfVariances(results: NotedResults): Replay[] {
  const noteOn = (result: NotedResults[number], member: number): Measured | undefined =>
    notesOf(result).variances?.find(([name]) => name === member);
  const isConfirmed = (result: NotedResults[number], member: number): boolean => {
    const first = results.find((other) => noteOn(other, member));
    const [, variances, isOwn] = (first && noteOn(first, member)) ?? [];
    return isOwn === true && variances === noteOn(result, member)?.[1];
  };
  const resting = results.filter((result) =>
    notesOf(result).restsOnVariances?.some((member) => !isConfirmed(result, member)),
  );
  if (resting.length === 0) return [];
  const members = [...new Set(resting.flatMap((result) => notesOf(result).restsOnVariances!))];
  const files = results
    .slice(0, results.indexOf(resting.at(-1)!) + 1)
    .filter(
      (result) => resting.includes(result) || members.some((member) => noteOn(result, member)),
    )
    .map(([file]) => file);
  return [{ of: "variances", files, members, resting: resting.map(([file]) => file) }];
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
