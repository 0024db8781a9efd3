/**
 * The system's watches, one for each folder. They come from `fs.watch` itself: chokidar shares a
 * watch by its path, so that a replaced folder keeps the dead one, and lets the environment swap
 * events for a polling that reports no names.
 */
import fs from "node:fs";
import os from "node:os";
import { withSlashes } from "../../files/observe.js";
import { inside } from "./routes.js";

export interface FolderEvents {
  /** @param isOfName The name has come or gone, and not just the contents changed. */
  changed(place: string, isOfName: boolean): void;
  /** Events in this folder have been lost. */
  lost(folder: string): void;
}

/**
 * There, one watch serves a whole tree. On Windows, one on a subfolder would also keep the
 * folders above it from being moved or removed.
 */
const WATCHES_TREES = process.platform === "win32" || process.platform === "darwin";
/** The folder has just gone, or is closed to us. The watch on the one above tells when that changes. */
const OF_ONE_FOLDER = ["ENOENT", "ENOTDIR", "EACCES", "EPERM", "ELOOP", "EBUSY"];

export class FolderWatches {
  /** How many have been set in all. */
  opened = 0;
  private readonly open = new Map<string, { watcher: fs.FSWatcher; inode: number }>();
  private wanted = new Set<string>();
  private trees: string[] = [];
  private root = "";

  constructor(private readonly events: FolderEvents) {}

  /** Keeps just the watches that `plan` asks for, each folder after those above it. Throws if the system has no more. */
  renew<T>(realRoot: string, plan: (watch: (folder: string, inode: number) => void) => T): T {
    [this.wanted, this.trees, this.root] = [new Set(), [], realRoot];
    const result = plan((folder, inode) => this.ensure(folder, inode));
    this.closeWhere((folder) => !this.wanted.has(folder));
    return result;
  }

  /** A new folder may have the inode of the one that it replaces, so that cannot tell. */
  closeFrom(top: string): void {
    this.closeWhere((folder) => isWithin(top, folder));
  }

  close(): void {
    this.closeWhere(() => true);
  }

  private ensure(folder: string, inode: number): void {
    if (this.wanted.has(folder) || this.trees.some((tree) => isWithin(tree, folder))) return;
    const isAboveRoot = folder !== this.root && isWithin(folder, this.root);
    // macOS would send all that happens below them, in the whole home folder.
    if (isAboveRoot && process.platform === "darwin" && isWithin(folder, os.homedir())) return;
    const recursive = WATCHES_TREES && !isAboveRoot;
    if (recursive) this.trees.push(folder);
    this.wanted.add(folder);
    const old = this.open.get(folder);
    if (old?.inode === inode) return;
    old?.watcher.close();
    this.open.delete(folder);
    try {
      const watcher = fs.watch(folder, { recursive }, (type, name) => {
        if (!name) this.events.lost(folder);
        else this.events.changed(inside(folder, withSlashes(name)), type === "rename");
      });
      watcher.on("error", () => this.events.lost(folder));
      this.open.set(folder, { watcher, inode });
      this.opened++;
    } catch (error) {
      if (!OF_ONE_FOLDER.includes((error as NodeJS.ErrnoException).code!)) throw error;
    }
  }

  private closeWhere(isOver: (folder: string) => boolean): void {
    for (const [folder, { watcher }] of this.open) {
      if (!isOver(folder)) continue;
      watcher.close();
      this.open.delete(folder);
    }
  }
}

function isWithin(top: string, folder: string): boolean {
  return folder === top || folder.startsWith(inside(top, ""));
}
