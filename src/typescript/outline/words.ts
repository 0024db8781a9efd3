/** What can be told of a text without parsing it. Each errs on the side of more. */
import type { ModuleRequest } from "./module-request.js";

/** Any string that could be a specifier, in code or in JSDoc. It looks ahead, so none is skipped. */
const SPECIFIER =
  /\b(?:from|import|require|module|defer|source)\b(?=(?:[\s(*]|\/\*.*?\*\/|\/\/[^\n]*\n){0,400}(["'`])((?:(?!\1)[^\n]){0,1000})\1)/gs;
const WORD = /[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*/gu;

export function wordsIn(text: string): string[] {
  return [...new Set(unescaped(text).match(WORD))];
}

export function specifiersIn(text: string): ModuleRequest[] {
  const specifiers = Array.from(unescaped(text).matchAll(SPECIFIER), (match) => match[2]!);
  return Array.from(new Set(specifiers), (specifier) => ({ specifier, syntax: "unknown" }));
}

export function unescaped(text: string): string {
  return text.replace(
    /\\(?:u\{([\da-f]{1,5})\}|u([\da-f]{4})|x([\da-f]{2})|(\/))/gi,
    (_, a?: string, b?: string, c?: string, slash?: string) =>
      slash ?? String.fromCodePoint(parseInt((a ?? b ?? c)!, 16)),
  );
}
