/** Diagnostics and options in a form that holds no trace of where the project lies. */
import path from "node:path";
import type { Paths } from "../../files/paths.js";
import type { Diagnostic } from "../../query/define.js";

/** Stands for the project's root in a message or an option. */
export const ROOT = "\u0000";
export const LIBS = "<lib>";
/** Begins the key of a file that a referenced project would write. */
export const BUILT = "<built>/";
/** Begins it instead if the program has that file under the path of a link, as with `preserveSymlinks`. */
export const LINKED = "<built>/<linked>/";

/** Some names of members show their symbol's number, which counts all that the process has done before. */
export const SYMBOL_NUMBER: RegExp = /__#\d+@#|__@[\w$]+@\d+/;

/** By the number that every version gives a category. */
export const CATEGORIES = ["warning", "error", "suggestion", "message"] as const;

export function isDefaultLibrary(file: string): boolean {
  return file.startsWith(`${LIBS}/`);
}

export function isDeclarationFile(file: string): boolean {
  return /\.d\.([cm]?ts|[^./]+\.ts)$/.test(file);
}

export function withoutBuilt(file: string): string {
  if (!file.startsWith(BUILT)) return file;
  return file.slice(file.startsWith(LINKED) ? LINKED.length : BUILT.length);
}

/** The key of the output that a built file of a program stands for. */
export function outputBehind(file: string, realPath: (key: string) => string): string {
  return file.startsWith(LINKED) ? realPath(withoutBuilt(file)) : withoutBuilt(file);
}

export function portableMessage(message: string, paths: Paths): string {
  return message.replaceAll(`${paths.root}/`, `${ROOT}/`);
}

export function tagsOf(raw: {
  readonly reportsUnnecessary?: unknown;
  readonly reportsDeprecated?: unknown;
}): Pick<Diagnostic, "tags"> {
  const tags = [
    ...(raw.reportsUnnecessary ? (["unnecessary"] as const) : []),
    ...(raw.reportsDeprecated ? (["deprecated"] as const) : []),
  ];
  return tags.length > 0 ? { tags } : {};
}

/** With absolute paths, for this place. */
export function located(diagnostic: Diagnostic, paths: Paths): Diagnostic {
  const { file, message, related } = diagnostic;
  return {
    ...diagnostic,
    message: message.replaceAll(`${ROOT}/`, () => `${paths.root}/`),
    ...(file !== undefined && { file: paths.pathOf(withoutBuilt(file)) }),
    ...(related && { related: related.map((part) => located(part, paths)) }),
  };
}

export function portableOptions<T>(options: T, paths: Paths): T {
  return mapStrings(options, (text) => {
    const isNormal = path.isAbsolute(text) && paths.pathOf(paths.keyOf(text)) === text;
    return isNormal ? ROOT + paths.keyOf(text) : text;
  });
}

export function locatedOptions<T>(options: T, paths: Paths): T {
  return mapStrings(options, (text) =>
    text.startsWith(ROOT) ? paths.pathOf(text.slice(1)) : text,
  );
}

function mapStrings<T>(data: T, map: (text: string) => string): T {
  return JSON.parse(JSON.stringify(data), (_, part) =>
    typeof part === "string" ? map(part) : part,
  );
}
