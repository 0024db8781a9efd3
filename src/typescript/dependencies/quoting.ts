/**
 * Whether a file has an error depends on types alone. What the error says depends on more: other
 * files' positions, spelling suggestions, member lists, the order of files. So does the text of an
 * emitted declaration. A result depends on each of these only if its text could show it, because
 * real projects live with errors, and those files should not be rechecked at every edit.
 */
import type { Context, Diagnostic, Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { LIBS, ROOT } from "../compiler/portable.js";
import type { Quotable } from "../outline/model.js";
import { environment } from "../project/config.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { Edges } from "./linker.js";
import { allReexports, globalNames, merges } from "./merges.js";
import { resolutions } from "../project/resolutions.js";
import { fileOrder, packages } from "../project/program.js";
import { outline, quotable, sourceHash } from "../project/sources.js";

/** What a result's text may show, beyond types. */
export type Quote = keyof Quotable | "order" | "reexports";

/** One side of a file's text, and of all the files that it imports. "" is all global files. */
export const quoted: Query<readonly [Project, keyof Quotable, file: string], string> = query({
  name: "quoted",
  describe: ([, what, file]) =>
    `finding the ${what} that messages may quote from ${file || "global files"}`,
  cacheOnDisk: false,
  provide: (cx, [project, what, file]) => {
    if (file === "") {
      const contributors = cx
        .get(merges, project)
        .contributors.filter((other) => !other.startsWith(LIBS));
      for (const other of contributors) cx.expose(quoted, [project, what, other]);
      return "";
    }
    const edges = new Edges(cx, project);
    edges.expose(quoted, what, "");
    for (const { files } of cx.get(resolutions, [project, file]).modules.values()) {
      for (const other of files) edges.expose(quoted, what, other);
    }
    return edges.hash(cx.get(quotable, [file, what]));
  },
});

const MISSING_EXPORT = new Set([
  1192, 2305, 2459, 2460, 2497, 2595, 2596, 2597, 2613, 2614, 2616, 2617, 2694, 2724,
]);
const MISSING_PROPERTY =
  /^Property '[^']*' does not exist on type '([\w$]+)'\.( Did you mean '[^']*'\?)?$/;
const PRIMITIVE =
  /^(string|number|boolean|bigint|symbol|void|null|undefined|never|unknown|any|true|false|-?[\d.]+n?)$/;

export function dependOnQuotes(
  cx: Context,
  key: ProjectFile,
  diagnostics: readonly Diagnostic[],
  known: readonly Quote[] = [],
): void {
  const [project, file] = key;
  const quotes = new Set(known);
  if (diagnostics.length > 0) {
    cx.get(globalNames, project);
    cx.get(packages, project);
  }
  for (const diagnostic of diagnostics) {
    for (const quote of quotesOf(cx, key, diagnostic)) quotes.add(quote);
    for (const part of [diagnostic, ...(diagnostic.related ?? [])]) {
      if (part.file !== undefined) sourceHash(cx, part.file);
      if (part.message.includes(ROOT)) cx.get(environment, "long root");
      if (isTiedToPlace(part, cx.service(Checker))) cx.get(environment, "root");
    }
  }
  for (const quote of quotes) {
    if (quote === "order") cx.reliesOn(fileOrder, project);
    else if (quote !== "reexports") cx.reliesOn(quoted, [project, quote, file]);
    else for (const index of [allReexports, packages]) cx.get(index, project);
  }
}

/** For a .d.ts in which the checker wrote some types itself. */
export function quotesOfDeclarations(text: string): Quote[] {
  const namesOthers = text.includes("import(") || text.includes("import * as");
  // Named types are sorted by name. It takes two without one, or two of one name, to need more.
  const isOrdered = /[})][\]>[]* \| (?!undefined\b|null\b)|\| import\(/.test(text);
  return [
    "spelling",
    ...(namesOthers ? (["reexports"] as const) : []),
    ...(isOrdered ? (["order", "bodies"] as const) : []),
  ];
}

/**
 * Whether a message would read otherwise in another place, beyond the root's own name: it names a
 * path outside the project, or a path within a type that may be cut short for its length.
 */
export function isTiedToPlace({ message, lines = [] }: Diagnostic, { host }: Checker): boolean {
  const { paths } = host.disk;
  const outside = [paths.root, paths.pathOf(`${LIBS}/`)].map(
    (folder) => /^[^/]*\/[^/]*/.exec(folder)![0],
  );
  if (outside.some((top) => message.includes(`'${top}`) || message.includes(`"${top}`)))
    return true;
  if (!message.includes(ROOT)) return false;
  const mayBeCut = (type: string): boolean =>
    type.includes(ROOT) && (type.length > 150 || /[{|<,=&]|\.\.\./.test(type));
  return quotedParts(message).some(mayBeCut) || lines.some(({ text }) => text.includes(paths.root));
}

function quotesOf(
  cx: Context,
  [project, file]: ProjectFile,
  { code, message, related }: Diagnostic,
): Quote[] {
  const receiver = MISSING_PROPERTY.exec(message)?.[1];
  if (receiver !== undefined) {
    // A suggestion names a non-public member only where that can be reached: in a subclass.
    const { traits, declarations, bindings } = cx.get(outline, file);
    const isGlobal =
      !declarations.has(receiver) &&
      !bindings.has(receiver) &&
      isLibraryGlobal(cx, project, receiver);
    return traits.inherits && !isGlobal ? ["members"] : [];
  }

  const quotes: Quote[] = [];
  const text = [message, ...(related ?? []).map((part) => part.message)].join("\n");
  const hasChain = message.includes("\n");
  const types =
    /\btypes?\b/i.test(text) && !message.startsWith("Cannot find ") ? quotedParts(text) : [];
  const shown = /implicitly has an 'any(\[\])?' type\.$/.test(message)
    ? []
    : types.filter((type) => !PRIMITIVE.test(type));
  const isAnonymous = shown.some((type) => /[{(]/.test(type));
  if (MISSING_EXPORT.has(code!) || /import\(|'"[^"]*"[.']/.test(text))
    quotes.push("names", "reexports");
  if (shown.length > 0 || (hasChain && types.length > 0)) quotes.push("members");
  if (isAnonymous) quotes.push("spelling");
  // A look-alike type prints the same, but is declared elsewhere and sorts elsewhere.
  if (isAnonymous || (hasChain && shown.length > 0) || related?.some((part) => part.file !== file))
    quotes.push("bodies");
  if (isAnonymous || (hasChain && shown.length > 0) || shown.some((type) => type.includes("|")))
    quotes.push("order");
  return quotes;
}

function isLibraryGlobal(cx: Context, project: Project, name: string): boolean {
  return cx.get(libraryGlobals, project).has(name);
}

export const libraryGlobals: Query<Project, ReadonlySet<string>> = query({
  name: "libraryGlobals",
  describe: () => "listing the globals of the default libraries",
  provide: (cx, project) => {
    const { globals } = cx.get(merges, project);
    return new Set(
      [...globals].flatMap(([name, [first]]) => (first![0].startsWith(LIBS) ? [name] : [])),
    );
  },
});

/** A quote that stands between letters is an apostrophe, or belongs to a literal within the type. */
function quotedParts(message: string): string[] {
  return [...message.matchAll(/(?<=^|\s)'(.*?)'(?=$|[.,:?]?(?:\s|$))/gm)].map(([, part]) => part!);
}
