/**
 * What the editor has open, and its names for files. The compiler follows some links and not
 * others, so it may know a file by another path than the editor does.
 */
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { realPathOf, withSlashes } from "../files/observe.js";

export interface Document {
  /** In the editor's own spelling. */
  readonly uri: string;
  readonly version: number;
  readonly text: string;
}

export class Documents {
  readonly open: Map<string, Document> = new Map();
  readonly folders: Set<string> = new Set();
  private readonly realPaths = new Map<string, string>();

  /** The paths under which the editor shows this file: those that it has open, or else one. */
  namesOf(anyPath: string): string[] {
    const real = this.realPathOf(anyPath);
    const opened = [...this.open.keys()].filter((file) => this.realPathOf(file) === real);
    if (opened.length > 0) return opened;
    const file = path.normalize(anyPath);
    if (this.isInFolders(file)) return [file];
    const folder = [...this.folders].find((one) => isWithin(this.realPathOf(one), real));
    return [folder ? path.join(folder, path.relative(this.realPathOf(folder), real)) : file];
  }

  uriOf(file: string): string {
    return this.open.get(file)?.uri ?? pathToFileURL(file).href;
  }

  /** Undefined unless it is open. */
  textOf(anyPath: string): string | undefined {
    const file = path.normalize(anyPath);
    return (this.open.get(file) ?? this.open.get(this.namesOf(file)[0]!))?.text;
  }

  isInFolders(file: string): boolean {
    return [...this.folders].some((folder) => isWithin(folder, file));
  }

  realPathOf(file: string): string {
    let real = this.realPaths.get(file);
    if (real === undefined)
      this.realPaths.set(file, (real = path.normalize(realPathOf(withSlashes(file)))));
    return real;
  }

  /** Links may lead elsewhere by now. */
  forgetLinks(): void {
    this.realPaths.clear();
  }
}

export function isWithin(folder: string, file: string): boolean {
  return file === folder || file.startsWith(path.join(folder, path.sep));
}

export function fileOf(uri: string): string | undefined {
  try {
    // Some editors write the drive in lower case, and would have a daemon apart from the shell's.
    return path.resolve(fileURLToPath(uri)).replace(/^[a-z]:/, (drive) => drive.toUpperCase());
  } catch {
    // An untitled buffer, or one on another scheme, belongs to no project.
    return undefined;
  }
}
