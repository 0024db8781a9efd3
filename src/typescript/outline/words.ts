/** What can be told of a text without parsing it. Each errs on the side of more. */
import { ARRAYS, TUPLE } from "./model.js";
import type { ModuleRequest } from "./module-request.js";

/** Any string that could be a specifier, in code or in JSDoc. It looks ahead, so none is skipped. */
const SPECIFIER =
  /\b(?:from|import|require|module|defer|source)\b(?=(?:[\s(*]|\/\*.*?\*\/|\/\/[^\n]*\n){0,400}(["'`])((?:(?!\1)[^\n]){0,1000})\1)/gs;
const WORD = /[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*/gu;

/** Only members with such a name are ever set apart from their class. */
export const WORD_CHARACTERS = /^[\w$]*$/;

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

/** Whether it may have an `export *`. It gives up at a comment. */
export function mayHaveStar(text: string): boolean {
  return /\bexport[^\w{]*(?:type[^\w{]*)?[*/]/.test(text);
}

/** See `deferred-references.ts`. */
export function deferredInText(text: string): string[] {
  return text.includes("[") ? [...wordsIn(text), ...ARRAYS, TUPLE] : [...wordsIn(text)];
}

const JSX_CONTAINER = /Element(?:AttributesProperty|ChildrenAttribute)\b/;
const USUAL_JSX_CONTAINER = new RegExp(
  String.raw`interface (${JSX_CONTAINER.source})(?:\s+extends\s+[\w.]+\.\1)?\s*\{` +
    String.raw`\s*(?:(?:\$?props|children)\??: (?:\{\}|\w+);?\s*)?\}`,
  "g",
);

/**
 * JSX reads the member that one of these interfaces names, be it private or not. The usual names never
 * stand apart. With any other form, every member of every type may be the one.
 */
export function mayNameAnyMemberForJsx(text: string): boolean {
  return JSX_CONTAINER.test(text) && JSX_CONTAINER.test(text.replace(USUAL_JSX_CONTAINER, ""));
}
