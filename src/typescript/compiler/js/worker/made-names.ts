/**
 * Code can reach a member by a name that it does not spell: `obj[key]` does, with a key that a template
 * or a `keyof` has made. Any such name is the value of a literal type, so this notes them all.
 */
import { WORD_CHARACTERS } from "../../../outline/words.js";
import { nameCode } from "../../../outline/model.js";

const known = new Set<string>();
let fresh: number[] = [];

/** For the value of each literal type that any checker makes. */
export function noteValue(value: unknown): void {
  if (typeof value !== "string" || known.has(value) || !WORD_CHARACTERS.test(value)) return;
  known.add(value);
  fresh.push(nameCode(value));
}

/** Those that no earlier call has given, by `nameCode`. */
export function takeMadeNames(): number[] {
  const taken = fresh;
  fresh = [];
  return taken;
}
