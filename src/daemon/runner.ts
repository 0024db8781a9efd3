/**
 * Gives requests their turn on the workspace, and makes each see every write made before it.
 *
 * The watcher is only a hint. The truth is a sweep of every tracked path, which starts after the
 * request has arrived. An answer leaves only when that sweep is complete and all that it found has
 * been taken in. When work is under way anyway, the sweep runs beside it, and costs no time.
 */
import { setImmediate as nextTurn } from "node:timers/promises";
import { type Disk, InputChanged } from "../files/disk.js";
import { Folders } from "../files/folders.js";
import { stampOf } from "../files/observe.js";
import { foldersAbove } from "../files/paths.js";
import { CancelledError } from "../query/errors.js";
import { CompilerDied, type Toolchain } from "../frontend/language.js";
import type { Audit } from "./audit.js";
import { collectIfGrown } from "./heap.js";
import { NO_OVERLAYS, type Overlays, Workspace, type WorkspaceOptions } from "./workspace.js";

export type Work<T> = (workspace: Workspace, signal: AbortSignal) => Promise<T>;

export interface RunOptions {
  readonly overlays?: () => Overlays;
  readonly signal?: AbortSignal | undefined;
  /** Asked at each attempt, since an install may be what ended the one before. */
  readonly toolchain: () => Toolchain | undefined;
  /** There is work whatever the sweep finds, so that need not come first. */
  readonly hasWork?: boolean | undefined;
  /** Nobody will rely on the result, so what the watcher has reported will do. */
  readonly unswept?: boolean;
  /** Nobody has just asked for it, so it makes no cache where one was removed: the removal may be under way. */
  readonly isUnasked?: boolean;
  /** It fails where the workspace would have to be opened again. */
  readonly onlyIfCurrent?: boolean;
}

export interface RunnerEvents {
  /** Whether anyone holds an answer, and waits to hear of changes to it. */
  hasSubscribers(): boolean;
  /** These paths' changes on the disk have been taken in. */
  changed(keys: readonly string[], disk: Disk): void;
  /** There is no work left. */
  idle(): void;
}

const SWEEP_SLICE = 50;
/** Work that starts ahead of the sweep may be in vain, which is not worth the few milliseconds of so many paths. */
const SWEPT_AT_ONCE = 250;
const RECENT_FILES = 16;
/** After so many attempts, newer edits wait: someone who keeps writing must not starve a request. */
const MAX_INTERRUPTIONS = 5;
const MAX_ATTEMPTS = 25;
const MAX_COMPILER_DEATHS = 3;
/** Lets the client have the machine for reading its answer. */
const BACKGROUND_DELAY_MS = 20;

export class Runner {
  private workspace: Workspace | undefined;
  /** The workspace is in memory, because its cache was removed. */
  private isStopgap = false;
  private turn: Promise<unknown> = Promise.resolve();
  private queued = 0;
  private interruptible: AbortController | undefined;
  private background: AbortController | undefined;
  /** It holds no turn: a request that finds nothing changed is answered beside it. */
  private backgroundWork: Promise<void> | undefined;
  private backgroundTimer: NodeJS.Timeout | undefined;
  private recent: string[] = [];

  constructor(
    private readonly options: WorkspaceOptions,
    private readonly events: RunnerEvents,
    private readonly audit: Audit,
  ) {}

  get busy(): boolean {
    return (
      this.queued > 0 || this.backgroundTimer !== undefined || this.backgroundWork !== undefined
    );
  }

  get disk(): Disk | undefined {
    return this.workspace?.disk;
  }

  get revision(): number {
    return this.workspace?.revision ?? 0;
  }

  run<T>(work: Work<T>, options: RunOptions): Promise<T> {
    this.stopBackground();
    const swept = options.unswept ? undefined : this.sweep(options.hasWork);
    const result = this.enqueue(() => this.attempt(work, swept, options));
    const after = (): void => {
      if (this.queued === 0)
        this.backgroundTimer ??= setTimeout(() => this.runBackground(), BACKGROUND_DELAY_MS);
    };
    result.then(after, after);
    return result;
  }

  /** Looks at these paths, or at all. Returns whether there are changes to take in. */
  look(keys?: Iterable<string>, folders?: Folders): boolean {
    const { disk } = this;
    disk?.sweep(keys ?? disk.keys(), folders);
    if (disk?.hasChanges) this.interruptible?.abort();
    return disk?.hasChanges === true;
  }

  /** Finishes all work, and stores it. */
  flush(): Promise<void> {
    return this.enqueue(() => this.store().then(() => this.workspace?.rest()));
  }

  async close(): Promise<void> {
    try {
      const finish = (): Promise<void> =>
        this.workspace?.isStored ? this.store() : this.endBackground();
      await this.enqueue(async () => this.workspace?.hurried("exit", finish));
    } finally {
      this.stopBackground();
      await this.enqueue(async () => this.workspace?.close());
      this.workspace = undefined;
    }
  }

  private endBackground(): Promise<void> {
    this.stopBackground();
    return this.backgroundEnded();
  }

  private async store(): Promise<void> {
    await this.endBackground();
    const { workspace } = this;
    if (workspace?.disk.hasOverlays) await this.advance(workspace, NO_OVERLAYS);
    else if (workspace) await this.finish(workspace, new AbortController().signal);
    workspace?.save();
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    this.queued++;
    const result = this.turn.then(work).finally(() => this.queued--);
    this.turn = result.catch(() => {});
    return result;
  }

  /** Undefined if the sweep is over already. */
  private sweep(hasWork = false): Promise<void> | undefined {
    const { disk } = this;
    if (disk === undefined) return undefined;
    const keys = disk.keys();
    // An edit often comes with a new file beside it.
    const seesEdit = (): boolean => this.look([...this.recent, ...foldersAbove(this.recent)]);
    if (keys.length > SWEPT_AT_ONCE && (seesEdit() || hasWork || this.queued > 0))
      return this.sweepInSlices(keys);
    this.look(keys);
    return undefined;
  }

  private async sweepInSlices(keys: readonly string[]): Promise<void> {
    const folders = new Folders();
    for (let at = 0; at < keys.length; at += SWEEP_SLICE) {
      await nextTurn();
      this.look(keys.slice(at, at + SWEEP_SLICE), folders);
    }
  }

  private async attempt<T>(
    work: Work<T>,
    sweeping: Promise<void> | undefined,
    options: RunOptions,
  ): Promise<T> {
    let isSwept = sweeping === undefined;
    void sweeping?.then(() => (isSwept = true));
    for (let attempts = 1, deaths = 0; ; attempts++) {
      if (options.signal?.aborted) throw new CancelledError("the request was cancelled");
      const patient = attempts > MAX_INTERRUPTIONS;
      if (patient) await sweeping;
      const toolchain = options.toolchain();
      if (options.onlyIfCurrent && this.workspace?.isOutdated(toolchain))
        throw new CancelledError("the cache or the compiler has been replaced");
      const workspace = await this.open(toolchain, options.isUnasked === true);
      const controller = new AbortController();
      const cancel = (): void => controller.abort();
      try {
        const sawAll = isSwept;
        const overlays = options.overlays?.() ?? NO_OVERLAYS;
        if (workspace.isBehind(overlays))
          await workspace.hurried("change", () => this.advance(workspace, overlays));
        if (!patient) this.interruptible = controller;
        options.signal?.addEventListener("abort", cancel);
        const result = await workspace.recorder.during(() => work(workspace, controller.signal));
        await sweeping;
        if (sawAll || !workspace.disk.hasChanges) return result;
      } catch (error) {
        const passing = error instanceof InputChanged || error instanceof CancelledError;
        const retry = error instanceof CompilerDied ? ++deaths < MAX_COMPILER_DEATHS : passing;
        if (!retry || attempts >= MAX_ATTEMPTS) throw error;
        if (!(error instanceof CancelledError))
          this.options.log(`starting again: ${(error as Error).message}`);
        if (error instanceof InputChanged) this.look();
      } finally {
        this.interruptible = undefined;
        options.signal?.removeEventListener("abort", cancel);
      }
    }
  }

  private async open(toolchain: Toolchain | undefined, isUnasked: boolean): Promise<Workspace> {
    const { workspace: old, options } = this;
    const mayStore = (): boolean =>
      options.cacheDir === undefined ||
      stampOf(isUnasked && old ? options.cacheDir : options.root).kind !== null;
    const endsStopgap = this.isStopgap && mayStore();
    if (old !== undefined && !old.isOutdated(toolchain) && !endsStopgap) return old;
    const lostItsCache = endsStopgap || old?.isOutdated(old.toolchain);
    if (old !== undefined) {
      this.options.log("opening the workspace again: its cache or its compiler has been replaced");
      await old.hurried("change", () => this.backgroundEnded());
      this.workspace = undefined;
      await old.close();
    }
    this.isStopgap = !mayStore();
    const cacheDir = this.isStopgap ? undefined : options.cacheDir;
    this.workspace = await Workspace.open({ ...options, cacheDir }, toolchain);
    if (old && !lostItsCache && this.events.hasSubscribers()) this.workspace.inherit(old);
    // A mere change of compiler is not told, or two subscribers would wake each other for ever.
    old?.disk.sweep(old.disk.keys());
    if (lostItsCache || old?.disk.hasChanges) this.events.changed([], this.workspace.disk);
    return this.workspace;
  }

  private async advance(workspace: Workspace, overlays: Overlays): Promise<void> {
    await this.backgroundEnded();
    const onDisk = await workspace.advance(overlays);
    if (onDisk.length === 0) return;
    this.recent = [...new Set([...onDisk.slice(0, RECENT_FILES), ...this.recent])].slice(
      0,
      RECENT_FILES,
    );
    this.events.changed(onDisk, workspace.disk);
  }

  private stopBackground(): void {
    clearTimeout(this.backgroundTimer);
    this.backgroundTimer = undefined;
    this.background?.abort();
    void this.audit.stop();
  }

  private async backgroundEnded(): Promise<void> {
    await this.backgroundWork;
    await this.audit.stop();
  }

  private runBackground(): void {
    const { signal } = (this.background = new AbortController());
    const before = this.backgroundWork;
    const run = async (): Promise<void> => {
      await before;
      const { workspace } = this;
      if (workspace === undefined || signal.aborted) return;
      await this.finish(workspace, signal);
      if (signal.aborted) return;
      workspace.save();
      await workspace.session.warmUp?.();
      if (!signal.aborted) collectIfGrown();
      this.events.idle();
      if (signal.aborted) return;
      workspace.rest();
      this.audit.schedule(workspace, this.recent);
    };
    const work = run()
      .catch((error: Error) => this.options.log(`background work failed: ${error.stack}`))
      .finally(() => this.backgroundWork === work && (this.backgroundWork = undefined));
    this.backgroundWork = work;
    this.backgroundTimer = undefined;
  }

  private async finish(workspace: Workspace, signal: AbortSignal): Promise<void> {
    await workspace.settle();
    await nextTurn();
    if (signal.aborted) return;
    workspace.save();
    try {
      await workspace.session.prepare?.(signal);
    } catch (error) {
      if (!(error instanceof CancelledError))
        this.options.log(`could not prepare for the next edit: ${error}`);
    }
    if (!signal.aborted) workspace.tidy();
  }
}
