/** One engine with its view of the disk, its cache and its front end. */
import os from "node:os";
import { Memos } from "../cache/memos.js";
import { pullSaltOf } from "../cache/pull-salt.js";
import { openStore, type SqliteStore } from "../cache/sqlite-store.js";
import { readStamps, SOURCES, writeStamps } from "../cache/stamps.js";
import { Disk, InputChanged } from "../files/disk.js";
import { differFromDisk, fileQueries, isDiskInput, mirrorDisk } from "../files/mirror.js";
import { Paths } from "../files/paths.js";
import { QueryEngine } from "../query/engine.js";
import type { Host, Language, Session, Toolchain, Waiter } from "../frontend/language.js";
import { Recorder } from "./recorder.js";

export interface WorkspaceOptions extends Pick<
  Host,
  "log" | "progress" | "countChecked" | "announce"
> {
  readonly root: string;
  readonly language: Language;
  /** Undefined for a workspace in memory. */
  readonly cacheDir: string | undefined;
  readonly historyBytes: number;
  readonly warn: (message: string) => void;
}

export type Overlays = ReadonlyMap<string, string>;
export const NO_OVERLAYS: Overlays = new Map();

const COLLECT_EVERY_REVISIONS = 50;
const RECENT_CHANGES = 100;
const OPEN_FILES_PIN_FOLDERS = process.platform === "win32";

export class Workspace {
  readonly engine: QueryEngine;
  readonly disk: Disk;
  readonly session: Session;
  readonly recorder: Recorder;
  /** The revisions with which the latest changes on the disk began. */
  readonly changeStarts: number[] = [];
  private readonly store: SqliteStore | undefined;
  private readonly memos: Memos;
  /** Paths that an answer of an earlier workspace rests on. */
  private readonly inherited = new Set<string>();
  private collectedAt: number;
  private waiter: Waiter | undefined;

  /** Takes in all that has changed on the disk since the cache was written. */
  static async open(
    options: WorkspaceOptions,
    toolchain: Toolchain | undefined,
  ): Promise<Workspace> {
    const workspace = new Workspace(options, toolchain);
    const { engine, disk, session } = workspace;
    try {
      const keys = differFromDisk(engine, disk);
      if (keys.length > 0) session.changed?.(keys);
      if (keys.length > 0) await session.resume?.(keys);
      workspace.mirror(keys);
      return workspace;
    } catch (error) {
      await workspace.close();
      throw error;
    }
  }

  private constructor(
    options: WorkspaceOptions,
    readonly toolchain: Toolchain | undefined,
  ) {
    const { root, language, cacheDir } = options;
    // First, because it may make a node_modules folder, which the compiler looks for.
    const store = (this.store =
      cacheDir === undefined ? undefined : openStore(cacheDir, options.warn));
    try {
      this.engine = new QueryEngine([...fileQueries, ...language.queries], store);
      this.disk = new Disk(new Paths(root), store && readStamps(store, SOURCES));
      this.memos = new Memos(store, options.historyBytes);
      this.recorder = new Recorder(this.engine);
      this.collectedAt = this.revision;
      this.engine.provide(Disk, this.disk);
      this.engine.scheduler.onLaterFailure = failureLogger(options.log);
      this.session = language.open(
        {
          ...options,
          engine: this.engine,
          disk: this.disk,
          memos: this.memos,
          scratchFolder: (OPEN_FILES_PIN_FOLDERS ? undefined : cacheDir) ?? os.tmpdir(),
          pullSalt: store && pullSaltOf((text) => store.sql(text)),
          waiter: () => this.waiter,
          readStamps: (owner) => (store ? readStamps(store, owner) : new Map()),
          writeStamps: (owner, stamps) => store && writeStamps(store, owner, stamps),
        },
        toolchain,
      );
    } catch (error) {
      store?.close();
      throw error;
    }
  }

  get revision(): number {
    return this.engine.table.graph.revision;
  }

  get isStored(): boolean {
    return this.store !== undefined;
  }

  isOutdated(toolchain: Toolchain | undefined): boolean {
    return this.store?.shouldReopen() === true || toolchain?.identity !== this.toolchain?.identity;
  }

  /** Tracks all that another has, so that whoever holds one of its answers hears of a change. */
  inherit({ disk: old }: Workspace): void {
    const { disk } = this;
    for (const key of old.keys()) {
      const { path, hash, listing, realPath } = old.known(key)!;
      const own = disk.paths.keyOf(path);
      this.inherited.add(own);
      disk.entry(own);
      if (hash !== undefined) disk.hash(own);
      if (listing !== undefined) disk.listing(own);
      if (realPath !== undefined) disk.realPath(own);
    }
  }

  isBehind(overlays: Overlays): boolean {
    return this.disk.hasChanges || this.disk.overlaysDifferFrom(overlays);
  }

  /** Moves on to the changes that sweeps have found, as one client sees them. Returns those changes. */
  async advance(overlays: Overlays): Promise<string[]> {
    if (!this.isBehind(overlays)) return [];
    await this.settle();
    const onDisk = this.disk.changes();
    const keys = this.disk.apply(overlays);
    this.mirror(keys);
    if (keys.length > 0) this.session.changed?.(keys);
    return onDisk;
  }

  /** During this wait the session may leave undone what follows an answer. No request may be under way. */
  async hurried(waiter: Waiter, wait: () => Promise<void>): Promise<void> {
    this.waiter = waiter;
    await wait().finally(() => (this.waiter = undefined));
  }

  async settle(): Promise<void> {
    await this.session.conclude?.();
    await this.engine.settle();
    await this.session.settle?.();
  }

  /** Nothing is written while an editor's unsaved text is in effect. */
  save(): void {
    const { disk, store } = this;
    if (disk.hasOverlays) return;
    this.engine.save();
    this.memos.save();
    if (store) writeStamps(store, SOURCES, disk.unsavedStamps);
    disk.unsavedStamps.clear();
  }

  /** Lets go of what no recent answer needed. */
  tidy(): void {
    const { engine, disk, session } = this;
    disk.releaseBytes();
    const period = (revision: number): number => Math.floor(revision / COLLECT_EVERY_REVISIONS);
    if (period(this.revision) === period(this.collectedAt)) return;
    this.collectedAt = this.revision;
    engine.collect();
    disk.retain(
      (key) =>
        this.inherited.has(key) || isDiskInput(engine, key) || session.tracks?.(key) === true,
    );
  }

  /** For when no work is under way: the project may then be removed or moved. */
  rest(): void {
    if (OPEN_FILES_PIN_FOLDERS) this.store?.rest();
  }

  /** Leaves the cache as the last save made it. */
  async close(): Promise<void> {
    this.engine.scheduler.cancel("the workspace was closed");
    await this.session.close?.();
    this.store?.close();
  }

  private mirror(keys: readonly string[]): void {
    if (!mirrorDisk(this.engine, this.disk, keys)) return;
    if (this.changeStarts.push(this.revision) > RECENT_CHANGES) this.changeStarts.shift();
  }
}

/** Many nodes may fail of one cause, which is logged once. */
function failureLogger(log: (message: string) => void): (error: unknown) => void {
  const seen = new Set<string>();
  return (error) => {
    if (error instanceof InputChanged || seen.has(String(error))) return;
    seen.add(String(error));
    log(`indexing failed, so some results will not be reused: ${(error as Error)?.stack ?? error}`);
  };
}
