/**
 * In `[{ a: 1 }, { b: 1 }]` each object is filled up with the other's properties, as `b?: undefined`. The
 * checker keeps one such filler for each name, copied from the first property of that name that it meets in any file.
 */
import type { TS } from "./api.js";
import type { CheckerInternals } from "./internals.js";

/** What a filler has copied. */
export interface Filler extends TS.Symbol {
  readonly links: { readonly checkFlags: number; readonly nameType?: TS.Type };
}

/** @param own What the filler would be if this property came first. */
type Listener = (own: Filler, first: Filler) => void;

/** Tells of every property that asks for a filler. */
export function watchFillers(checker: CheckerInternals, listener: Listener): void {
  const { getUndefinedProperty, undefinedProperties: cache } = checker;
  checker.getUndefinedProperty = (property) => {
    const cached = cache.get(property.escapedName);
    cache.delete(property.escapedName);
    const own = getUndefinedProperty(property);
    const first = cached ?? own;
    cache.set(property.escapedName, first);
    listener(own as Filler, first as Filler);
    return first;
  };
}
