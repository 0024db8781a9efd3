/** What a compiler looks for on the disk, found or not, is written down so that it can become an edge. */
import path from "node:path";
import type { Disk } from "../../files/disk.js";
import type { EntryKind, Listing } from "../../files/entries.js";
import { compareCodePoints } from "../../files/observe.js";
import { type BuiltFile, type BuiltFiles, BuiltLayer } from "./built-files.js";

const { join } = path.posix;

/** What the compiler asked about, with the answers that it got from the disk. */
export class Probes {
  readonly kinds: Map<string, EntryKind> = new Map();
  readonly reads: Map<string, string | null> = new Map();
  readonly listings: Map<string, Listing> = new Map();
  readonly realPaths: Map<string, string> = new Map();

  /** Whether the disk would now say otherwise of this path, the text of a file aside. */
  isOutdatedAt(key: string, disk: Disk): boolean {
    const { kinds, realPaths, listings } = this;
    return (
      (kinds.has(key) && kinds.get(key) !== disk.kind(key)) ||
      (realPaths.has(key) && realPaths.get(key) !== disk.realPath(key)) ||
      (listings.has(key) && listings.get(key) !== disk.listing(key))
    );
  }

  has(key: string): boolean {
    return (
      this.kinds.has(key) ||
      this.reads.has(key) ||
      this.listings.has(key) ||
      this.realPaths.has(key)
    );
  }
}

/** A disk with the built files laid over it. Whatever the disk answers goes into `probes`. */
export class ProbedDisk {
  readonly layer: BuiltLayer;

  constructor(
    private readonly disk: Disk,
    readonly probes: Probes,
    private readonly built: BuiltFiles,
  ) {
    this.layer = new BuiltLayer(built, (key) => this.realPathOnDisk(key));
  }

  /** Null for a hidden file, and undefined where the disk decides. */
  builtAt(key: string): BuiltFile | null | undefined {
    const real = this.layer.fileAt(key);
    return real === undefined ? undefined : this.built.get(real);
  }

  isFile(key: string): boolean {
    const built = this.builtAt(key);
    return built === undefined ? this.kindOnDisk(key) === "file" : built !== null;
  }

  isFolder(key: string): boolean {
    const isOnDisk = !this.layer.hasNameOf(key) && this.kindOnDisk(key) === "directory";
    return isOnDisk || this.layer.hasFolderAt(key) || this.kindOnDisk(key) === "directory";
  }

  realPath(key: string): string {
    return this.layer.fileAt(key) ?? this.realPathOnDisk(key);
  }

  /** Only its folders differ, which may be packages of types. tsc -b matches `include` before it builds any file. */
  listing(key: string): Listing {
    const listing = this.listingOnDisk(key);
    if (this.built.size === 0) return listing;
    const directories = new Set([
      ...listing.directories.filter((name) => !this.isEmptied(join(key, name))),
      ...listing.symlinks.filter((name) => this.layer.hasFolderAt(join(key, name))),
      ...this.layer.foldersIn(key),
    ]);
    return { ...listing, directories: [...directories].toSorted(compareCodePoints) };
  }

  /** Whether a folder holds only hidden files and their source maps. */
  private isEmptied(key: string): boolean {
    if (!this.layer.hidesFilesIn(key) || this.layer.hasFolderAt(key)) return false;
    const { files, directories, symlinks } = this.listingOnDisk(key);
    return (
      symlinks.length === 0 &&
      files.every((name) => name.endsWith(".map") || this.builtAt(join(key, name)) === null) &&
      directories.every((name) => this.isEmptied(join(key, name)))
    );
  }

  private listingOnDisk(key: string): Listing {
    const listing = this.disk.listing(key);
    this.probes.listings.set(key, listing);
    return listing;
  }

  private kindOnDisk(key: string): EntryKind {
    const kind = this.disk.kind(key);
    this.probes.kinds.set(key, kind);
    return kind;
  }

  private realPathOnDisk(key: string): string {
    const real = this.disk.realPath(key);
    this.probes.realPaths.set(key, real);
    return real;
  }
}
