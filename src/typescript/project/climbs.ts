/**
 * How far above the root a spelled path climbs. From there it may come down again by a folder's
 * name, so it means the same in another place only if that many folders have the same names there.
 */
import path from "node:path";

/** For a path that does not move with the project. */
export const ANY_HEIGHT: number = Infinity;

const CONFIG_DIR = "${configDir}";
const ABSOLUTE = /^([\\/]|[a-z]:|file:)/i;
const RELATIVE = /^\.\.?([\\/]|$)/;
const STEP_UP = /(^|[\\/])\.\.([\\/]|$)/;
/** The star of a pattern may stand for that tail alone. */
const ABSOLUTE_TAIL = /\/([\\/]|[a-z]:|file:)/i;
const STAR_WITHIN_STEP = /[^/]\*|\*[^/]/;
/** Its star stands beside dots, before a `..`, or where an empty one leaves an absolute path. */
const ODD_TARGET = /(^|[\\/])\.+\*|\*\.+([\\/]|$)|\*.*\.\.|^\*[\\/:]/;
/** A comment, or a string. */
const TOKEN = /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\\n]|\\.)*"|'/g;
const PATH_FIELDS = ["main", "types", "typings", "typesVersions", "tsconfig", "imports", "exports"];
const SOUGHT_IN_EVERY_FOLDER = ["node_modules", "package.json"];

/** @param folder The key of the folder that it is relative to. */
export function climbOf(folder: string, spelled: string): number {
  if (ABSOLUTE.test(spelled) || ABSOLUTE.test(folder)) return ANY_HEIGHT;
  const steps = folder.split("/");
  let height = steps.filter((step) => step === "..").length;
  let depth = steps.filter((step) => step !== ".." && step !== ".").length;
  let climb = depth === 0 ? height : 0;
  if (!spelled.includes("..")) return climb;
  for (const step of spelled.split(/[\\/]/)) {
    if (step !== "..") depth += step === "" || step === "." ? 0 : 1;
    else if (depth > 0) depth--;
    else height++;
    if (depth === 0) climb = height;
  }
  return climb;
}

export function climbOfSpecifier(file: string, specifier: string): number {
  if (RELATIVE.test(specifier)) return climbOf(path.posix.dirname(file), specifier);
  return ABSOLUTE_TAIL.test(specifier) ? ANY_HEIGHT : climbOfName(specifier);
}

/** For what may be put after any folder, as the name of a package is. */
export function climbOfName(name: string): number {
  return ABSOLUTE.test(name) || STEP_UP.test(name) ? ANY_HEIGHT : 0;
}

/**
 * A name and a target may each be harmless, and yet make a `..` together, unless the star stands for whole steps.
 * @param paths As the user wrote them, which may be in any form.
 */
export function climbOfPatterns(paths: unknown): number {
  const isOdd = ([pattern, targets]: [string, unknown]): boolean =>
    STAR_WITHIN_STEP.test(pattern) ||
    [targets].flat().some((target) => typeof target === "string" && ODD_TARGET.test(target));
  return Object.entries(paths ?? {}).some(isOdd) ? ANY_HEIGHT : 0;
}

/** A link may lead out to a file whose outputs then show the way back, or whose folder is named like the root. */
export function climbOfFile(key: string): number {
  return /^(\.\.\/)+node_modules\//.test(key) ? 0 : climbOf(".", key);
}

/** A path that ends at a folder is also tried as a file beside it, which is named after the folder. */
export function climbOfProbe(key: string, root: string): number {
  if (!key.startsWith("../")) return 0;
  const steps = key.split("/");
  const height = steps.findIndex((step) => step !== "..");
  if (height < 0 || SOUGHT_IN_EVERY_FOLDER.includes(steps[height]!)) return 0;
  const { name } = path.posix.parse(root.split("/").at(-height) ?? "");
  return steps[height]!.startsWith(name) ? height : 0;
}

export function climbOfManifest(file: string, text: string): number {
  try {
    const fields = JSON.parse(text.replace(/^\uFEFF/, ""));
    const spelled = stringsIn(JSON.stringify(PATH_FIELDS.map((name) => fields[name])));
    return highest([
      ...spelled.map((one) => climbOf(path.posix.dirname(file), one)),
      ...spelled.map((one) => climbOfSpecifier(file, one)),
      climbOfPatterns({ "*": spelled }),
      ...Object.values(fields.typesVersions ?? {}).map(climbOfPatterns),
    ]);
  } catch {
    return ANY_HEIGHT;
  }
}

/** Every string in it is taken for a path, and for a name. @param main The configuration that extends it, or itself. */
export function climbOfConfig(file: string, text: string, main: string): number {
  const climb = (spelled: string): number =>
    spelled.startsWith(CONFIG_DIR)
      ? climbOf(path.posix.dirname(main), `.${spelled.slice(CONFIG_DIR.length)}`)
      : Math.max(
          climbOf(path.posix.dirname(file), spelled),
          RELATIVE.test(spelled) ? 0 : climbOfName(spelled),
        );
  try {
    return highest(stringsIn(text).map(climb));
  } catch {
    return ANY_HEIGHT;
  }
}

export function highest(climbs: readonly number[]): number {
  return climbs.reduce((a, b) => Math.max(a, b), 0);
}

/** Throws at a string that JSON would not take. */
function stringsIn(jsonWithComments: string): string[] {
  const tokens = jsonWithComments.match(TOKEN) ?? [];
  return tokens.filter((token) => !token.startsWith("/")).map((token) => JSON.parse(token));
}
