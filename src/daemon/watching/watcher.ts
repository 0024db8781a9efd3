/**
 * Tells when a tracked path may have changed, so that work can start before anyone asks. No answer
 * depends on it. It watches folders and not files: one inotify watch serves all that is in one.
 */
import { createRequire } from "node:module";
import path from "node:path";
import type * as Chokidar from "chokidar";
import type { FSWatcher } from "chokidar";
import type { Disk } from "../../files/disk.js";
import { stampOf, withSlashes } from "../../files/observe.js";
import type { Settings } from "../settings.js";

/** Long enough for a save's truncate and write to be one change. */
const QUIET_MS = 4;
/** A file that is still empty by then is more likely being written than meant to be. */
const EMPTY_FILE_MS = 100;
/** A checkout or an install goes on for a while. */
const STORM_MS = 150;
/** One of several files has been written: a state in between is not worth checking. */
const SEVERAL_MS = 30;
/** Git holds its lock for the whole of a checkout, but also while a commit message is written. */
const MAX_GIT_WAIT_MS = 1000;
const STORM_EVENTS = 30;
const POLL_MS = 500;

export class Watcher {
  mode: Settings["watch"];
  private chokidar: Promise<FSWatcher> | undefined;
  private readonly folders = new Map<string, number>();
  private readonly hinted = new Set<string>();
  private disk: Disk | undefined;
  private timer: NodeJS.Timeout | undefined;
  private poller: NodeJS.Timeout | undefined;
  private isWanted = false;
  private updating = 0;

  /** @param onHint Gets the keys to look at, or undefined for all. */
  constructor(
    mode: Settings["watch"],
    private readonly onHint: (keys: string[] | undefined) => void,
    private readonly log: (message: string) => void,
  ) {
    this.mode = mode;
  }

  get busy(): boolean {
    return this.timer !== undefined || this.updating > 0;
  }

  get hasBegun(): boolean {
    return this.disk !== undefined;
  }

  /** Without events, the disk is polled, but only while a subscriber is waiting for changes. */
  setWanted(isWanted: boolean): void {
    this.isWanted = isWanted;
    clearInterval(this.poller);
    if (isWanted && this.mode !== "events")
      this.poller = setInterval(() => this.onHint(undefined), POLL_MS);
  }

  /** Starts watching the folders of all that the disk tracks. */
  async follow(disk: Disk): Promise<void> {
    if (this.mode !== "events") return;
    this.disk = disk;
    const wanted = foldersToWatch(disk);
    const stale = [...this.folders].filter(([folder, inode]) => wanted.get(folder) !== inode);
    const added = [...wanted].filter(([folder, inode]) => this.folders.get(folder) !== inode);
    if (stale.length + added.length === 0) return;
    this.updating++;
    try {
      // A folder that was replaced keeps its name but not its watch, so start over.
      const old = this.chokidar;
      this.folders.clear();
      for (const [folder, inode] of wanted) this.folders.set(folder, inode);
      await (this.chokidar = this.start([...wanted.keys()]));
      await (await old)?.close();
    } finally {
      this.updating--;
    }
    // Something may have been written since the last sweep, and before the watch began.
    this.onHint(undefined);
  }

  async close(): Promise<void> {
    this.mode = "off";
    clearTimeout(this.timer);
    clearInterval(this.poller);
    await (await this.chokidar)?.close();
  }

  private async start(folders: string[]): Promise<FSWatcher> {
    // Not `import()`, which code from the code cache cannot use.
    const { watch }: typeof Chokidar = createRequire(import.meta.url)("chokidar");
    const wanted = new Set(folders);
    const watcher = watch(folders, {
      depth: 0,
      ignoreInitial: true,
      ignorePermissionErrors: true,
      ignored: (file) => !wanted.has(withSlashes(file)),
    });
    watcher.on("raw", (_event, name, details) => {
      const { watchedPath } = details as { watchedPath?: string };
      if (watchedPath !== undefined) this.hint(withSlashes(watchedPath), name);
    });
    return new Promise((resolve) => {
      watcher.on("ready", () => resolve(watcher));
      watcher.on("error", (error) => {
        resolve(watcher);
        if (this.mode !== "events") return;
        this.log(
          `cannot watch files (${(error as Error).message}); polling for subscribers instead`,
        );
        this.mode = "polling";
        this.setWanted(this.isWanted);
        void watcher.close();
      });
    });
  }

  private hint(folder: string, name: string | null): void {
    const { disk } = this;
    if (disk === undefined || this.mode !== "events") return;
    const key = disk.paths.keyOf(name ? path.posix.join(folder, withSlashes(name)) : folder);
    const folderKey = disk.paths.keyOf(folder);
    const isInstall = path.posix.basename(folder) === "node_modules" && name !== ".cache";
    if (!disk.known(key) && !disk.known(folderKey)?.listing && !isInstall) return;
    this.hinted.add(key).add(folderKey);
    clearTimeout(this.timer);
    const isStorm = isInstall || this.hinted.size > STORM_EVENTS;
    const isOneSave =
      !isStorm && [...this.hinted].filter((other) => disk.known(other)?.hash).length <= 1;
    const deadline = performance.now() + MAX_GIT_WAIT_MS;
    const onQuiet = (): void => {
      if (performance.now() < deadline && isGitAtWork(disk.paths.root))
        this.timer = setTimeout(onQuiet, SEVERAL_MS);
      else this.deliver(disk, isStorm, true);
    };
    this.timer = setTimeout(onQuiet, isStorm ? STORM_MS : isOneSave ? QUIET_MS : SEVERAL_MS);
  }

  private deliver(disk: Disk, isStorm: boolean, mayWait: boolean): void {
    const keys = [...this.hinted];
    const pairs = (isStorm ? [] : keys).flatMap((key) => {
      const known = disk.known(key);
      return known ? [[known.stamp, stampOf(known.path)] as const] : [];
    });
    if (
      mayWait &&
      pairs.some(([before, now]) => before.isRegular && before.size > 0 && now.size === 0)
    ) {
      this.timer = setTimeout(() => this.deliver(disk, false, false), EMPTY_FILE_MS);
      return;
    }
    this.hinted.clear();
    this.timer = undefined;
    // What happens to a folder happens to all below it, without events of their own.
    const movedFolder = pairs.some(
      ([before, now]) => before.ino !== now.ino && !(before.isRegular && now.isRegular),
    );
    this.onHint(isStorm || movedFolder ? undefined : keys);
  }
}

function isGitAtWork(folder: string): boolean {
  if (stampOf(`${folder}/.git`).kind !== null)
    return stampOf(`${folder}/.git/index.lock`).isRegular;
  return folder !== path.dirname(folder) && isGitAtWork(path.dirname(folder));
}

/** With the inode of each. Installed packages are left out: an install also touches node_modules. */
function foldersToWatch(disk: Disk): Map<string, number> {
  const candidates = new Set<string>([disk.paths.root]);
  for (const key of disk.keys()) {
    const { path: file, listing, stamp } = disk.known(key)!;
    if (key.startsWith("<") || key === ".") continue;
    const installed = file.indexOf(
      "/node_modules/",
      key.startsWith("..") ? 0 : disk.paths.root.length,
    );
    if (installed >= 0) candidates.add(file.slice(0, installed + "/node_modules".length));
    else if (stamp.kind === "file" || !key.startsWith(".."))
      candidates.add(listing ? file : path.posix.dirname(file));
  }
  const folders = new Map<string, number>();
  for (const folder of candidates) {
    const { kind, ino } = stampOf(folder);
    if (kind === "directory") folders.set(folder, ino);
  }
  return folders;
}
