/**
 * What referenced projects would write, laid over the disk. A built file is recognised without looking
 * at its own path, so that writing it changes no input.
 */
import path from "node:path";
import { foldersAbove } from "../../files/paths.js";
import { BUILT, isDeclarationFile, LINKED } from "./portable.js";

export interface BuiltFile {
  readonly hash: string;
  readonly text: string;
}

/** By the key of where each really lies. Null hides an old output that a clean build would not leave. */
export type BuiltFiles = ReadonlyMap<string, BuiltFile | null>;

type RealPath = (key: string) => string;

const { basename, dirname, extname, join } = path.posix;

export function inRealFolder(key: string, realPath: RealPath): string {
  const folder = dirname(key);
  const real = realPath(folder);
  return real === folder ? key : join(real, basename(key));
}

function kindOf(key: string): string {
  return isDeclarationFile(key) ? "declarations" : extname(key);
}

export class BuiltLayer {
  private readonly names: ReadonlySet<string>;
  private readonly kinds: ReadonlySet<string>;
  private readonly folders: ReadonlySet<string>;
  private readonly foldersOfHidden: ReadonlySet<string>;

  /** @param realPath Gives the key of a real path, and notes that it was asked. */
  constructor(
    private readonly built: BuiltFiles,
    private readonly realPath: RealPath,
  ) {
    const keys = [...built.keys()];
    this.kinds = new Set(keys.map(kindOf));
    this.folders = foldersAbove(keys.filter((key) => built.get(key)));
    this.foldersOfHidden = foldersAbove(keys.filter((key) => !built.get(key)));
    this.names = new Set([...keys, ...this.folders].map((key) => basename(key)));
  }

  /** The key of the built or hidden file that a path leads to. Packages are mostly reached through links. */
  fileAt(key: string): string | undefined {
    if (!this.mayHold(key)) return undefined;
    const real = this.hasNameOf(key) ? inRealFolder(key, this.realPath) : undefined;
    if (real !== undefined && this.built.has(real)) return real;
    // It may be a link itself.
    const target = this.kinds.has(kindOf(key)) ? this.realPath(key) : undefined;
    return target !== undefined && this.built.has(target) ? target : undefined;
  }

  /** A quick test. Only a link can lead to something built from a path that fails it. */
  hasNameOf(key: string): boolean {
    return this.names.has(basename(key));
  }

  hasFolderAt(key: string): boolean {
    return this.mayHold(key) && this.folders.has(this.realPath(key));
  }

  hidesFilesIn(key: string): boolean {
    return (
      this.foldersOfHidden.size > 0 &&
      this.mayHold(key) &&
      this.foldersOfHidden.has(this.realPath(key))
    );
  }

  /** The names of the built folders directly within a folder. */
  foldersIn(key: string): string[] {
    if (!this.hasFolderAt(key)) return [];
    const real = this.realPath(key);
    const inner = [...this.folders].filter((folder) => dirname(folder) === real);
    return inner.map((folder) => basename(folder)).filter((name) => !/^\.\.?$/.test(name));
  }

  /** The key under which the graph knows a file of the program. */
  programKey(key: string): string {
    const real = this.built.has(key) ? key : this.fileAt(key);
    if (real === undefined || this.built.get(real) === null) return key;
    return (real === key ? BUILT : LINKED) + key;
  }

  private mayHold(key: string): boolean {
    return this.built.size > 0 && !key.startsWith("<");
  }
}
