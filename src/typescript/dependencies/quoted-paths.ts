/** When a message with a path in it holds in another place, with the new root put in for the old. */
import path from "node:path";
import type { Paths } from "../../files/paths.js";
import type { Diagnostic } from "../../query/define.js";
import { LIBS, ROOT } from "../compiler/portable.js";
import type { Options } from "../compiler/settings.js";

/** Under a longer root, even a lone path may be cut short in a message. */
const LONG_ROOT = 150;
/** In the name of a module's type, the checker escapes these. */
const ESCAPED = /[^ -~]|["'\\]/;
/** A quotation of nothing but a path, a module's type or a name in that module. Any other may be cut short. */
const LONE_PATH = new RegExp(`^(typeof )?(import\\()?"?${ROOT}[^"]*"?\\)?[.\\w$]*$`);
/** What these quote is a file's path. In any other, the root may as well begin a string or a property's name. */
const NAMING_FILES: ReadonlySet<number> = new Set([1192, 1259, 2306, 2613, 2694, 6142, 7016]);

/** The root if a message may not show it as it is, and otherwise nothing. */
export function oddRootOf({ root }: Paths): string {
  return root.length > LONG_ROOT || ESCAPED.test(root) ? root : "";
}

/**
 * Whether a message may read otherwise in another place, beyond the root's own name: it names a path outside
 * the project, a folder on the way to it, a path within a type that may be cut short for its length, or
 * something that only looks like a path.
 */
export function isTiedToPlace(diagnostic: Diagnostic, paths: Paths, options: Options): boolean {
  const { message, lines = [] } = diagnostic;
  const tops = [paths.root, paths.pathOf(`${LIBS}/`)].map((folder) =>
    folder.split("/", 2).join("/"),
  );
  if (tops.some((top) => message.includes(`'${top}`) || message.includes(`"${top}`))) return true;
  if (message.includes("\\") && ESCAPED.test(paths.root)) return true;
  if (namesFolderOf(paths.root, message)) return true;
  if (!message.includes(ROOT)) return false;
  return (
    !hasRootOnlyInPaths(diagnostic) ||
    message.split("'").some(mayBeCut) ||
    lines.some(({ text }) => text.includes(paths.root)) ||
    // The checker may write a specifier by such a pattern.
    Object.keys(options.paths ?? {}).some((pattern) => path.isAbsolute(pattern))
  );
}

/** As a specifier does that leads into the project from a file or a `baseUrl` outside. */
function namesFolderOf(root: string, message: string): boolean {
  const folders = new Set(root.split("/").filter(Boolean));
  return message
    .split(/['"]/)
    .filter((quotation) => quotation.includes("/") && !quotation.startsWith(ROOT))
    .some((specifier) => specifier.split("/").some((step) => folders.has(step)));
}

function hasRootOnlyInPaths({ code, message }: Diagnostic): boolean {
  const openings = NAMING_FILES.has(code!) ? ['import("', "'", "'\""] : ['import("'];
  const before = message.split(ROOT).slice(0, -1);
  return before.every((text) => openings.some((opening) => text.endsWith(opening)));
}

function mayBeCut(quotation: string): boolean {
  return (
    quotation.includes(ROOT) &&
    (quotation.length > LONG_ROOT || quotation.includes("...") || !LONE_PATH.test(quotation))
  );
}
