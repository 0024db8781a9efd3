/**
 * Tells when a tracked path may have changed. A request sweeps the disk itself, so for that this
 * only starts work early. A subscriber asks nothing, and has two guards: events for every tracked
 * path, and a sweep on a timer for the events that a system loses or never sends.
 */
import type { Disk, Entry } from "../../files/disk.js";
import { realPathOf } from "../../files/observe.js";
import type { Status } from "../../protocol/messages.js";
import type { Settings } from "../settings.js";
import { FolderWatches } from "./folder-watches.js";
import { Hints } from "./hints.js";
import { type Bearing, Routes } from "./routes.js";

export interface Watched {
  readonly root: string;
  disk(): Disk | undefined;
  /** Paths that the disk does not track, and that decide which compiler is used. */
  pivots(): readonly string[];
  /** Sweeps these keys, or all, and starts the work that follows. */
  look(keys: string[] | undefined): void;
  /** Sweeps all. Returns whether that found a change that was not known. */
  patrol(): boolean;
  /** Events are not to be had, for this reason. */
  gaveUp(message: string): void;
}

/** The time between two sweeps is `factor` times what one takes, within these limits. */
const PACES = {
  besideEvents: { factor: 80, minMs: 1000, maxMs: 15_000 },
  alone: { factor: 10, minMs: 500, maxMs: 5000 },
};
/** Lets the client have the machine for reading its answer. */
const FOLLOW_MS = 20;
const ANYTHING: Bearing = { keys: [], isWide: true };
const PACKAGE = /^.*?(?:^|\/)node_modules\/[^/]+/;

export class Watcher {
  mode: Status["watching"];
  private readonly hasTimer: boolean;
  private readonly watches: FolderWatches;
  private readonly hints: Hints;
  private routes: Routes | undefined;
  /** What the routes were made from. Undefined once they may be wrong. */
  private basis: { disk: Disk | undefined; version: number; pivots: string } | undefined;
  /** The keys that have routes, each with whether its folder is listed. */
  private covered = new Map<string, boolean>();
  private isWanted = false;
  private following: NodeJS.Timeout | undefined;
  private patrolling: NodeJS.Timeout | undefined;

  constructor(
    mode: Settings["watch"],
    private readonly watched: Watched,
  ) {
    this.mode = mode === "events-only" ? "events" : mode;
    this.hasTimer = mode !== "events-only";
    this.hints = new Hints(
      watched.root,
      () => watched.disk(),
      (keys) => this.look(keys),
    );
    this.watches = new FolderWatches({
      changed: (place, isOfName) => this.onEvent(place, this.routes?.bearingOf(place, isOfName)),
      lost: (folder) => this.onEvent(folder, ANYTHING),
    });
  }

  get busy(): boolean {
    return this.hints.arePending || this.following !== undefined;
  }

  /** Whether a subscriber is waiting for changes. */
  setWanted(isWanted: boolean): void {
    if (isWanted === this.isWanted) return;
    this.isWanted = isWanted;
    this.basis = undefined;
    this.patrolLater(0);
    if (!isWanted) this.follow();
  }

  /** Soon brings the watches in line with what the disk tracks. */
  follow(): void {
    if (this.mode === "events") this.following ??= setTimeout(() => this.renew(), FOLLOW_MS);
  }

  close(): void {
    this.isWanted = false;
    this.stopEvents("off");
  }

  private onEvent(place: string, bearing: Bearing | undefined): void {
    if (bearing === undefined) return;
    if (bearing.isWide) {
      this.watches.closeFrom(place);
      this.basis = undefined;
    }
    this.hints.add(place, bearing);
  }

  private look(keys: string[] | undefined): void {
    this.watched.look(keys);
    // If there is work, this follows it too.
    if (!this.watched.disk()?.hasChanges && !this.isCurrent()) this.follow();
    else if (this.basis === undefined) this.follow();
  }

  private isCurrent(): boolean {
    const { basis, watched } = this;
    const disk = watched.disk();
    if (basis === undefined || basis.disk !== disk) return false;
    return basis.version === (disk?.version ?? 0) && basis.pivots === watched.pivots().join("\0");
  }

  private renew(): void {
    this.following = undefined;
    if (this.isCurrent()) return;
    const { watched, watches, covered } = this;
    const [disk, pivots, opened] = [watched.disk(), watched.pivots(), watches.opened];
    const isAllNew = this.basis?.disk !== disk || this.basis?.pivots !== pivots.join("\0");
    this.basis = { disk, version: disk?.version ?? 0, pivots: pivots.join("\0") };
    const entries = disk?.keys().map((key) => disk.known(key)!) ?? [];
    try {
      this.routes = watches.renew(realPathOf(watched.root), (watch) =>
        this.routesOf(entries, pivots, new Routes(watch)),
      );
    } catch (error) {
      this.stopEvents("polling");
      return watched.gaveUp(whyNoWatches(error as NodeJS.ErrnoException));
    }
    this.covered = new Map(entries.map(({ key, listing }) => [key, listing !== undefined]));
    // Something may have been written after it was read, and before it had a route.
    const fresh = [...this.covered].filter(([key, isListed]) => covered.get(key) !== isListed);
    if (isAllNew || watches.opened > opened) this.look(undefined);
    else if (fresh.length > 0) this.look(fresh.map(([key]) => key));
  }

  /** Without a subscriber, an installed package is watched as one name. */
  private routesOf(entries: readonly Entry[], pivots: readonly string[], routes: Routes): Routes {
    const packages = new Set<string>();
    for (const entry of entries) {
      const installed = this.isWanted ? undefined : PACKAGE.exec(entry.key)?.[0];
      if (installed !== undefined) packages.add(installed);
      else if (this.isWanted || !entry.key.startsWith("<")) routes.addEntry(entry);
    }
    for (const key of packages) routes.addPivot(this.basis!.disk!.paths.pathOf(key));
    if (this.isWanted) for (const pivot of pivots) routes.addPivot(pivot);
    return routes;
  }

  private patrolLater(lastTookMs: number): void {
    clearTimeout(this.patrolling);
    const hasEvents = this.mode === "events";
    if (!this.isWanted || (hasEvents && !this.hasTimer)) return;
    const { factor, minMs, maxMs } = hasEvents ? PACES.besideEvents : PACES.alone;
    const ms = Math.min(Math.max(lastTookMs * factor, minMs), maxMs);
    this.patrolling = setTimeout(() => this.patrol(), ms);
  }

  private patrol(): void {
    // The events are about to be looked into, and a save may be half done.
    if (this.hints.arePending) return this.patrolLater(0);
    const start = performance.now();
    if (this.watched.patrol()) {
      // The lost event may have been the one that told of a dead watch.
      this.watches.close();
      this.basis = undefined;
    }
    this.patrolLater(performance.now() - start);
    if (!this.isCurrent()) this.follow();
  }

  private stopEvents(mode: "polling" | "off"): void {
    this.mode = mode;
    clearTimeout(this.following);
    [this.following, this.routes] = [undefined, undefined];
    this.hints.clear();
    this.watches.close();
    this.patrolLater(0);
  }
}

function whyNoWatches({ code, message }: NodeJS.ErrnoException): string {
  const limit = { ENOSPC: "watches", EMFILE: "instances" }[code!];
  const cause =
    limit && process.platform === "linux"
      ? `the system is out of watches (raise fs.inotify.max_user_${limit})`
      : `cannot watch files (${message})`;
  return `${cause}; polling instead, so changes show a little later`;
}
