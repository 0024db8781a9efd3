/** What a compiler looks for on the disk, found or not, is written down so that it can become an edge. */
import type { Disk } from "../../files/disk.js";
import type { EntryKind, Listing } from "../../files/entries.js";
import { type BuiltFiles, BuiltLayer } from "./built-files.js";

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

/** A disk with the built declarations laid over it. Whatever the disk answers goes into `probes`. */
export class ProbedDisk {
  private readonly layer: BuiltLayer;

  constructor(
    private readonly disk: Disk,
    readonly probes: Probes,
    built: BuiltFiles,
  ) {
    this.layer = new BuiltLayer(built, (folder) => this.realPathOnDisk(folder));
  }

  /** The key of the built file that a path leads to. */
  builtAt(key: string): string | undefined {
    return this.layer.fileAt(key);
  }

  kind(key: string): EntryKind {
    if (this.layer.fileAt(key) !== undefined) return "file";
    if (this.layer.hasFolderAt(key)) return "directory";
    const kind = this.disk.kind(key);
    this.probes.kinds.set(key, kind);
    return kind;
  }

  realPath(key: string): string {
    return this.layer.fileAt(key) ?? this.realPathOnDisk(key);
  }

  listing(key: string): Listing {
    const listing = this.disk.listing(key);
    this.probes.listings.set(key, listing);
    return listing;
  }

  private realPathOnDisk(key: string): string {
    const real = this.disk.realPath(key);
    this.probes.realPaths.set(key, real);
    return real;
  }
}
