/** Paths that differ in case alone, which some systems take for one. */
import fs from "node:fs";

/** As tsc decides it for all paths: by whether its own file is also found in the other case. */
export function ignoresCase(ownFile: string): boolean {
  const swapped = ownFile.replace(/[a-z]/gi, (c) => (c < "a" ? c.toLowerCase() : c.toUpperCase()));
  return process.platform === "win32" || fs.existsSync(swapped);
}

/** As tsc folds it, which spares the one capital whose lower case is longer. */
export function folded(path: string): string {
  return path.replace(/[^İ]+/g, (part) => part.toLowerCase());
}

/** A path, of either list, that is one of the known ones in another case. */
export function twinAmong(
  known: Iterable<string>,
  others: Iterable<string> = [],
): string | undefined {
  const spellings = new Map<string, string>();
  for (const path of known) {
    const key = folded(path);
    if ((spellings.get(key) ?? path) !== path) return path;
    spellings.set(key, path);
  }
  for (const path of others) if ((spellings.get(folded(path)) ?? path) !== path) return path;
  return undefined;
}
