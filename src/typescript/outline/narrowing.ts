/** Which of a file's names its top-level statements may narrow. A statement narrows only what it names. */
import type { Statements } from "./statements.js";
import type { Node } from "./tree.js";
import { wordsIn } from "./words.js";

/** A constant may stand for a condition, or for a property that one tests, so its words count too. */
export function narrowedNames({ flow, groups, text }: Statements): (name: string) => boolean {
  // The checker looks into any statement, which may close a circle. Its error must not be silenced.
  if (text.includes("@ts-")) return () => true;
  const words = new Set<string>();
  const add = ({ start, end }: Node): void => {
    for (const word of wordsIn(text.slice(start, end))) words.add(word);
  };
  flow.forEach(add);
  for (const word of words)
    for (const { kind, node } of groups.get(word)?.pieces ?? []) if (kind === "variable") add(node);
  return (name) => words.has(name);
}
