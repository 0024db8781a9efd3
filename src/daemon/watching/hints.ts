/** Gathers events until the disk is quiet, so that one save or one checkout is one change. */
import type { Disk } from "../../files/disk.js";
import { stampOf } from "../../files/observe.js";
import { repositoryAround } from "../../files/repository.js";
import type { Bearing } from "./routes.js";

/** Long enough for a save's truncate and write to be one change. */
const QUIET_MS = 4;
/** A file that is still empty by then is more likely being written than meant to be. */
const EMPTY_FILE_MS = 100;
/** A checkout or an install goes on for a while. */
const STORM_MS = 150;
/** One of several files has been written: a state in between is not worth checking. */
const SEVERAL_MS = 30;
/** Some writers never rest, and git holds its lock also while a commit message is written. */
const MAX_WAIT_MS = 1000;
const STORM_KEYS = 30;

export class Hints {
  private readonly keys = new Set<string>();
  private isWide = false;
  private isInstall = false;
  private deadline = 0;
  private timer: NodeJS.Timeout | undefined;

  /** @param deliver Gets the keys to look at, or undefined for all. */
  constructor(
    private readonly root: string,
    private readonly disk: () => Disk | undefined,
    private readonly deliver: (keys: string[] | undefined) => void,
  ) {}

  get arePending(): boolean {
    return this.timer !== undefined;
  }

  add(place: string, { keys, isWide }: Bearing): void {
    if (!this.arePending) this.deadline = performance.now() + MAX_WAIT_MS;
    for (const key of keys) this.keys.add(key);
    this.isWide ||= isWide;
    this.isInstall ||= place.includes("/node_modules/", this.root.length);
    this.after(this.quietMs(), () => this.onQuiet());
  }

  clear(): void {
    clearTimeout(this.timer);
    this.keys.clear();
    [this.timer, this.isWide, this.isInstall] = [undefined, false, false];
  }

  private get isStorm(): boolean {
    return this.isInstall || this.keys.size > STORM_KEYS;
  }

  private quietMs(): number {
    if (this.isStorm) return STORM_MS;
    const files = [...this.keys].filter((key) => this.disk()?.known(key)?.hash);
    return files.length <= 1 && !this.isWide ? QUIET_MS : SEVERAL_MS;
  }

  private after(ms: number, action: () => void): void {
    if (this.arePending && performance.now() > this.deadline) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(action, ms);
  }

  private onQuiet(): void {
    if (performance.now() > this.deadline) this.flush();
    else if (isGitAtWork(this.root)) this.timer = setTimeout(() => this.onQuiet(), SEVERAL_MS);
    else if (this.isBeingWritten()) this.timer = setTimeout(() => this.flush(), EMPTY_FILE_MS);
    else this.flush();
  }

  private isBeingWritten(): boolean {
    return (this.isStorm ? [] : [...this.keys]).some((key) => {
      const known = this.disk()?.known(key);
      return known?.stamp.isRegular && known.stamp.size > 0 && stampOf(known.path).size === 0;
    });
  }

  private flush(): void {
    const keys = this.isWide || this.isStorm ? undefined : [...this.keys];
    this.clear();
    this.deliver(keys);
  }
}

function isGitAtWork(folder: string): boolean {
  const top = repositoryAround(folder);
  return top !== undefined && stampOf(`${top}/.git/index.lock`).isRegular;
}
