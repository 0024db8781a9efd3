/**
 * The file system as the current revision sees it. A path is looked at when it is first asked
 * about, and that answer stands until a sweep finds it outdated and the change is applied. So all
 * readers of a revision, the checker included, see one and the same disk.
 */
import { hashOf } from "../depgraph/fingerprint.js";
import type { EntryKind, Listing } from "./entries.js";
import { Folders } from "./folders.js";
import {
  ABSENT,
  bytesOf,
  isTooRecent,
  listingOf,
  realPathOf,
  sameStamp,
  type Stamp,
  stampOf,
  stampText,
} from "./observe.js";
import { Overlays, type Saved } from "./overlays.js";
import type { Paths } from "./paths.js";

/** A file was written while it was being used. The request starts again, after a sweep. */
export class InputChanged extends Error {}

/** What is known of a path. A field is undefined until someone asks for it. */
export interface Entry {
  readonly key: string;
  readonly path: string;
  readonly stamp: Stamp;
  /** The stamp was too recent to vouch for what was read. */
  racy: boolean;
  hash: string | null | undefined;
  listing: Listing | undefined;
  realPath: string | undefined;
  /** The stamp that its folder had while it was seen to be absent. */
  absentUnder?: Stamp | undefined;
}

const BYTES_LIMIT = 256 << 20;

export class Disk {
  /** Stamps to write to the cache, or to remove from it. */
  unsavedStamps: Map<string, string | undefined> = new Map();
  /** Rises whenever the tracked paths, or the links among them, may have changed. */
  version = 0;
  private readonly entries = new Map<string, Entry>();
  /** What sweeps have found changed, and `apply` has not yet taken over. */
  private readonly found = new Map<string, Entry>();
  private readonly saved: Saved = {
    hash: (key) => this.savedHash(key),
    realPath: (key) => this.realPath(key),
  };
  private overlays = new Overlays(this.saved);
  private readonly bytes = new Map<string, Buffer>();
  private readonly askedKinds = new Set<string>();
  private readonly restless = new Set<string>();
  private bytesHeld = 0;

  constructor(
    readonly paths: Paths,
    private readonly savedStamps: Map<string, string> = new Map(),
  ) {}

  get hasChanges(): boolean {
    return this.found.size > 0;
  }

  get hasOverlays(): boolean {
    return !this.overlays.isEmpty;
  }

  /** The paths that sweeps have found changed. */
  changes(): string[] {
    return [...this.found.keys()];
  }

  keys(): string[] {
    return [...this.entries.keys()];
  }

  known(key: string): Entry | undefined {
    return this.entries.get(key);
  }

  entry(key: string): Entry {
    let entry = this.entries.get(key);
    if (entry !== undefined) return entry;
    this.version++;
    this.entries.set(key, (entry = observe(key, this.paths.pathOf(key))));
    return entry;
  }

  kind(key: string): EntryKind {
    this.askedKinds.add(key);
    return this.entry(key).stamp.kind;
  }

  /** False if only its real path was asked for, which does not tell. */
  hasToldExistence(key: string): boolean {
    const { hash, listing } = this.entries.get(key) ?? {};
    return this.askedKinds.has(key) || hash !== undefined || listing !== undefined;
  }

  /** Null if there is no such file. */
  hash(key: string): string | null {
    const hash = this.savedHash(key);
    return hash && (this.overlays.at(key, hash)?.hash ?? hash);
  }

  isOverlaid(key: string): boolean {
    return this.hash(key) !== null && this.overlays.has(key);
  }

  /** Whether the file has been caught changing while in use. It may well do so again. */
  isRestless(key: string): boolean {
    return this.restless.has(key);
  }

  /** The files that another process must not read by itself, since it might get other bytes. */
  unreliableKeys(): string[] {
    return [...this.overlays.keys(), ...this.restless];
  }

  /** Another reader has seen this path otherwise. Its stamp has proved nothing, so the next sweep reads it. */
  distrust(key: string): void {
    const entry = this.entry(key);
    entry.racy = true;
    entry.absentUnder = undefined;
    if (entry.hash) this.restless.add(key);
    this.savedStamps.delete(key);
  }

  listing(key: string): Listing {
    const entry = this.entry(key);
    if (entry.listing === undefined) this.version++;
    return (entry.listing ??= listingOf(entry.path));
  }

  /** As a key. */
  realPath(key: string): string {
    const entry = this.entry(key);
    return (entry.realPath ??= this.paths.keyOf(realPathOf(entry.path)));
  }

  /** The very bytes that `hash` stands for. */
  read(key: string): Buffer | undefined {
    const hash = this.hash(key);
    if (hash === null) return undefined;
    const held = this.overlays.at(key, this.savedHash(key)!)?.bytes ?? this.bytes.get(hash);
    if (held !== undefined) return held;
    const { path } = this.entry(key);
    const bytes = bytesOf(path, stampOf(path));
    if (bytes === undefined || hashOf(bytes) !== hash) this.changedInUse(key);
    return bytes;
  }

  /** Throws unless a file that another process has read since `entry` was made still held that. */
  confirm(entry: Entry): void {
    const stamp = stampOf(entry.path);
    if (!sameStamp(stamp, entry.stamp)) this.changedInUse(entry.key);
    if (!entry.racy || entry.hash === undefined) return;
    const bytes = bytesOf(entry.path, stamp);
    if ((bytes ? hashOf(bytes) : null) !== entry.hash) this.changedInUse(entry.key);
  }

  /** Looks at these paths again. Changes are noted, but not seen by anyone before `apply`. */
  sweep(keys: Iterable<string>, folders: Folders = new Folders()): void {
    for (const key of keys) {
      const entry = this.entries.get(key);
      if (entry === undefined) continue;
      const next = this.lookAgain(entry, folders);
      if (next === entry || sameFacts(next, entry)) {
        if (next !== entry) this.entries.set(key, next);
        if (next.stamp.isLink !== entry.stamp.isLink) this.version++;
        if (this.found.size > 0) this.found.delete(key);
      } else {
        this.found.set(key, next);
      }
    }
  }

  overlaysDifferFrom(texts: ReadonlyMap<string, string>): boolean {
    return this.overlays.differFrom(texts);
  }

  /** Moves on to what the sweeps found, under these unsaved texts. Returns the keys that differ. */
  apply(texts: ReadonlyMap<string, string>): string[] {
    const before = new Map(this.overlays.keys().map((key) => [key, this.hash(key)]));
    const changed = new Set(this.found.keys());
    for (const [key, next] of this.found) {
      const { hash, listing, realPath, stamp } = this.entries.get(key) ?? next;
      this.entries.set(key, next);
      if (listing !== undefined || stamp.isLink || next.stamp.isLink) this.version++;
      // Something may have been asked of the old entry since the sweep.
      if (hash !== undefined) this.savedHash(key);
      if (listing !== undefined) this.listing(key);
      if (realPath !== undefined) this.realPath(key);
    }
    this.found.clear();

    const overlays = (this.overlays = new Overlays(this.saved, texts, this.overlays));
    if (!overlays.isEmpty)
      for (const { key, hash } of this.entries.values()) if (hash) overlays.at(key, hash);
    for (const key of [...before.keys(), ...overlays.keys()])
      if (this.hash(key) !== (before.get(key) ?? this.savedHash(key))) changed.add(key);
    return [...changed];
  }

  /** Bytes are held so that indexing can finish on the old text of a file that has been edited. */
  releaseBytes(): void {
    this.bytes.clear();
    this.restless.clear();
    this.bytesHeld = 0;
  }

  /** Stops tracking the paths that nobody needs. */
  retain(needed: (key: string) => boolean): void {
    for (const key of this.entries.keys()) {
      if (needed(key) || this.overlays.has(key)) continue;
      this.version++;
      this.entries.delete(key);
      this.found.delete(key);
      this.askedKinds.delete(key);
    }
    for (const key of this.savedStamps.keys()) {
      if (this.entries.has(key)) continue;
      this.savedStamps.delete(key);
      this.unsavedStamps.set(key, undefined);
    }
  }

  private savedHash(key: string): string | null {
    const entry = this.entry(key);
    if (entry.hash === undefined) this.readHash(entry);
    return entry.hash ?? null;
  }

  private changedInUse(key: string): never {
    this.distrust(key);
    this.restless.add(key);
    throw new InputChanged(`${key} keeps changing while it is being read`);
  }

  private lookAgain(entry: Entry, folders: Folders): Entry {
    const { key, path } = entry;
    // A third of all paths were looked for in vain. None can appear while its folder is unchanged.
    if (entry.stamp === ABSENT && entry.realPath === undefined) {
      const folder = folders.settledStampAbove(path);
      if (folder && entry.absentUnder && sameStamp(folder, entry.absentUnder)) return entry;
      const isStillAbsent = stampOf(path) === ABSENT;
      entry.absentUnder = isStillAbsent ? folder : undefined;
      if (isStillAbsent) return entry;
    }
    // Links can be led elsewhere without a trace in this path's own stamp.
    const hasLinks = (entry.listing?.symlinks.length ?? 0) > 0;
    // An unreadable file may have become readable for reasons of its folder, or of this process.
    const unread = entry.hash === null && entry.stamp.isRegular;
    const same = !entry.racy && !hasLinks && !unread && sameStamp(stampOf(path), entry.stamp);
    if (same && entry.realPath === undefined) return entry;

    const next = same ? { ...entry } : observe(key, path);
    if (!same && entry.hash !== undefined) this.readHash(next);
    if (!same && entry.listing !== undefined) next.listing = listingOf(path);
    if (entry.realPath !== undefined)
      next.realPath = this.paths.keyOf(folders.realPathOf(path, next.stamp));
    return next;
  }

  private readHash(entry: Entry): void {
    const prefix = stampText(entry.stamp);
    const saved = this.savedStamps.get(entry.key);
    if (entry.stamp.isRegular && !entry.racy && saved?.startsWith(prefix)) {
      entry.hash = saved.slice(prefix.length);
      return;
    }
    const bytes = bytesOf(entry.path, entry.stamp);
    entry.hash = bytes === undefined ? null : hashOf(bytes);
    if (bytes === undefined) return;
    if (this.bytesHeld < BYTES_LIMIT && !this.bytes.has(entry.hash!)) {
      this.bytes.set(entry.hash!, bytes);
      this.bytesHeld += bytes.length;
    }
    if (entry.racy) return;
    this.savedStamps.set(entry.key, prefix + entry.hash);
    this.unsavedStamps.set(entry.key, prefix + entry.hash);
  }
}

/** The stamp is taken before anything is read: a write in between then shows in the next one. */
function observe(key: string, path: string): Entry {
  const now = Date.now();
  const stamp = stampOf(path);
  const racy = stamp.kind !== null && isTooRecent(stamp, now);
  return { key, path, stamp, racy, hash: undefined, listing: undefined, realPath: undefined };
}

function sameFacts(a: Entry, b: Entry): boolean {
  return (
    a.stamp.kind === b.stamp.kind &&
    a.hash === b.hash &&
    a.realPath === b.realPath &&
    (a.listing === b.listing || JSON.stringify(a.listing) === JSON.stringify(b.listing))
  );
}
