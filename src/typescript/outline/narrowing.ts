/** Which of a file's names its top-level statements may narrow. A statement narrows only what it names. */
import type { Statements } from "./statements.js";
import type { Node } from "./tree.js";

export const WORD: RegExp = /[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*/gu;

/** A constant may stand for a condition, or for a property that one tests, so its words count too. */
export function narrowedNames({ flow, groups, text }: Statements): (name: string) => boolean {
  const words = new Set<string>();
  let hasEscapes = false;
  const add = ({ start, end }: Node): void => {
    const code = text.slice(start, end);
    hasEscapes ||= code.includes("\\u");
    for (const word of code.match(WORD) ?? []) words.add(word);
  };
  flow.forEach(add);
  for (const word of words)
    for (const { kind, node } of groups.get(word)?.pieces ?? []) if (kind === "variable") add(node);
  return (name) => hasEscapes || words.has(name);
}
