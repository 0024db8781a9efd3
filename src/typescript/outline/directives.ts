/** What the comments at the top of a file tell the compiler. */
import type { Imports, ReferenceDirective } from "./model.js";
import { jsxRuntimesOf, type ModuleRequest } from "./module-request.js";

export interface Directives extends Pick<Imports, "referenced" | "jsxFactories"> {
  readonly jsxRuntimes: readonly ModuleRequest[];
}

/** @param comment Without the characters that begin it. */
export function isDirective(comment: string): boolean {
  return /^\/\s*<|@jsx/i.test(comment);
}

export function directivesIn(comments: readonly string[]): Directives {
  const text = comments.join("\n");
  const referenced = [...text.matchAll(/\s(path|types)\s*=\s*(["'])(.*?)\2/gi)].map(
    ([, kind, , target]) => ({ kind: kind!.toLowerCase(), target }) as ReferenceDirective,
  );
  return {
    referenced,
    jsxFactories: [...text.matchAll(/@jsx(?:frag)?\s+([^\s.*]+)/gi)].map(([, name]) => name!),
    jsxRuntimes: [...text.matchAll(/@jsxImportSource\s+([^\s*]+)/gi)].flatMap(([, source]) =>
      jsxRuntimesOf(source!),
    ),
  };
}
