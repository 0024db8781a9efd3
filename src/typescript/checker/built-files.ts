/**
 * The declarations that referenced projects would write, laid over the disk. They are recognised
 * without looking at the paths themselves, so that writing them changes no input.
 */
import path from "node:path";

/** By key. */
export type BuiltFiles = ReadonlyMap<string, { readonly hash: string; readonly text: string }>;

const { basename, dirname, join } = path.posix;

export class BuiltLayer {
  private readonly names = new Set<string>();
  /** From where each really lies to its key. Packages are mostly reached through links. */
  private readonly files = new Map<string, string>();
  private readonly folders = new Set<string>();

  /** @param realPath Gives the key of a folder's real path, and notes that it was asked. */
  constructor(
    built: BuiltFiles,
    private readonly realPath: (folder: string) => string,
  ) {
    for (const key of built.keys()) {
      const real = this.inRealFolder(key);
      this.files.set(real, key);
      this.names.add(basename(key));
      for (let folder = dirname(real); !this.folders.has(folder); folder = dirname(folder)) {
        this.folders.add(folder);
        this.names.add(basename(folder));
      }
    }
  }

  /** The key of the built file that a path leads to. */
  fileAt(key: string): string | undefined {
    return this.mayHold(key) ? this.files.get(this.inRealFolder(key)) : undefined;
  }

  hasFolderAt(key: string): boolean {
    return this.mayHold(key) && this.folders.has(this.inRealFolder(key));
  }

  private mayHold(key: string): boolean {
    return this.names.size > 0 && this.names.has(basename(key)) && !key.startsWith("<");
  }

  private inRealFolder(key: string): string {
    return join(this.realPath(dirname(key)), basename(key));
  }
}
