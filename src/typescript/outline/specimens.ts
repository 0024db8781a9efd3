/**
 * When a full collection finds no object of some layout alive, V8 discards all code that it has optimized
 * for that layout. Between two files that is nearly all of the outline's code, and the next file then takes
 * twice as long. So the last object of each class is kept, and through those a syntax tree.
 */
const specimens = new Map<unknown, object>();

/** A larger tree would move to the old generation, and itself bring on a full collection every few edits. */
const MAX_CHARACTERS = 20_000;

/** @param text That of the file for which the objects were made. */
export function keepAsSpecimens(text: string, ...objects: object[]): void {
  if (text.length <= MAX_CHARACTERS)
    for (const object of objects) specimens.set(object.constructor, object);
}
