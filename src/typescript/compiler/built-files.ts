/**
 * The declarations that referenced projects would write, laid over the disk. They are recognised
 * without looking at the paths themselves, so that writing them changes no input.
 */
import path from "node:path";
import { foldersAbove } from "../../files/paths.js";

/** By key. */
export type BuiltFiles = ReadonlyMap<string, { readonly hash: string; readonly text: string }>;

const { basename, dirname, join } = path.posix;

export class BuiltLayer {
  private readonly names: ReadonlySet<string>;
  /** From where each really lies to its key. Packages are mostly reached through links. */
  private readonly files: ReadonlyMap<string, string>;
  private readonly folders: ReadonlySet<string>;

  /** @param realPath Gives the key of a folder's real path, and notes that it was asked. */
  constructor(
    built: BuiltFiles,
    private readonly realPath: (folder: string) => string,
  ) {
    this.files = new Map(Array.from(built.keys(), (key) => [this.inRealFolder(key), key]));
    this.folders = foldersAbove(this.files.keys());
    this.names = new Set([...built.keys(), ...this.folders].map((key) => basename(key)));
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
