/** What a path can be. Part of the public types, which must not need those of Node. */

export type EntryKind = "file" | "directory" | null;

export interface Listing {
  readonly files: readonly string[];
  readonly directories: readonly string[];
  /** Those of the above that are symbolic links, and links that lead nowhere. */
  readonly symlinks: readonly string[];
}
