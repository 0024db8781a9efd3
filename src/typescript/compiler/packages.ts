/** Looks for packages by hand, because `require.resolve` remembers answers that an install has changed. */
import fs from "node:fs";
import path from "node:path";
import { realPathOf, stampOf } from "../../files/observe.js";

export interface Manifest {
  readonly name?: string;
  readonly version?: string;
}

export function* foldersUpFrom(start: string): Generator<string> {
  for (let folder = start; ; folder = path.dirname(folder)) {
    yield folder;
    if (folder === path.dirname(folder)) return;
  }
}

/** The real path of the package that this folder would import by that name. */
export function findUp(start: string, name: string): string | undefined {
  for (const folder of foldersUpFrom(start)) {
    const candidate = path.join(folder, "node_modules", name);
    if (stampOf(path.join(candidate, "package.json")).isRegular) return realPathOf(candidate);
  }
  return undefined;
}

/** Undefined if there is none, or an install is still writing it. */
export function manifestIn(folder: string): Manifest | undefined {
  try {
    return JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8")) ?? undefined;
  } catch {
    return undefined;
  }
}

/** The beginning of a file, which is all there is to a launcher. */
export function headOf(file: string): string {
  const bytes = Buffer.alloc(16 << 10);
  const descriptor = fs.openSync(file, "r");
  try {
    return bytes.toString("utf8", 0, fs.readSync(descriptor, bytes));
  } finally {
    fs.closeSync(descriptor);
  }
}
