/**
 * When a collection finds no object of some layout alive, V8 discards all code that it has optimized for
 * that layout. Between two files that is nearly all of the outline's code, and the next file then takes
 * twice as long. So the last object of each class is kept, and through those the last syntax tree.
 */
const specimens = new Map<unknown, object>();

export function keepAsSpecimen(object: object): void {
  specimens.set(object.constructor, object);
}
