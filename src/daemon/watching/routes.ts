/**
 * Where on the disk a change to a tracked path would show. A path is walked as the system walks it,
 * name by name and through every link. Each folder on the way is watched for the next name, so a
 * path that is missing is watched from the nearest folder that exists.
 */
import fs from "node:fs";
import path from "node:path";
import type { Entry } from "../../files/disk.js";
import { targetOf } from "../../files/observe.js";

/** What an event bears on. */
export interface Bearing {
  readonly keys: readonly string[];
  /** Any path may lead elsewhere now, and the folder of this name, if any, may be another. */
  readonly isWide: boolean;
}

/** The system's own limit. */
const MAX_LINKS = 40;
/** An event has the name as the disk spells it, and an import need not. */
const caseless =
  process.platform === "linux" ? (name: string) => name : (name: string) => name.toLowerCase();

/** A "place" is a name in a real folder: a path with no link in it but maybe the last part. */
export class Routes {
  private readonly keysAt = new Map<string, string[]>();
  private readonly listingsOf = new Map<string, string[]>();
  private readonly onTheWay = new Set<string>();
  private readonly pivots = new Set<string>();
  private readonly entered = new Map<string, string | undefined>();

  /** @param watch Called before a folder is looked into, so that no change falls between the two. */
  constructor(private readonly watch: (folder: string, inode: number) => void) {}

  addEntry({ key, path: file, stamp, listing }: Entry): void {
    const note = (place: string): void => append(this.keysAt, place, key);
    this.walk(file, stamp.isLink, note);
    const folder = listing && this.enter(file);
    if (!folder) return;
    append(this.listingsOf, caseless(folder), key);
    for (const name of listing.symlinks) this.walk(`${file}/${name}`, true, note);
  }

  /** A path whose change may bear on anything. */
  addPivot(file: string): void {
    this.walk(file, true, (place) => this.pivots.add(place));
  }

  /** @param isOfName The name has come or gone, and not just the contents changed. */
  bearingOf(place: string, isOfName: boolean): Bearing | undefined {
    const name = caseless(place);
    const listings = isOfName ? this.listingsOf.get(path.dirname(name)) : undefined;
    const keys = [...(this.keysAt.get(name) ?? []), ...(listings ?? [])];
    const isWide = this.pivots.has(name) || (isOfName && this.onTheWay.has(name));
    return isWide || keys.length > 0 ? { keys, isWide } : undefined;
  }

  private walk(start: string, mayBeLink: boolean, visit: (place: string) => void): void {
    let file: string | undefined = start;
    for (let links = 0; file !== undefined && links < MAX_LINKS; links++) {
      const place = this.placeOf(file);
      if (place === undefined) return;
      visit(caseless(place));
      // A link may be led to equal contents, which is no change to a sweep.
      if (mayBeLink) this.onTheWay.add(caseless(place));
      file = mayBeLink ? destinationOf(place) : undefined;
    }
  }

  /** Undefined if its folder is missing. */
  private placeOf(file: string): string | undefined {
    const above = path.dirname(file);
    if (above === file) return file;
    const folder = this.enter(above);
    const name = path.basename(file);
    if (folder === undefined || name === ".") return folder;
    return name === ".." ? path.dirname(folder) : inside(folder, name);
  }

  /** Returns the real path, unless there is no such folder. */
  private enter(folder: string): string | undefined {
    if (this.entered.has(folder)) return this.entered.get(folder);
    // A circle of links ends here.
    this.entered.set(folder, undefined);
    const place = this.placeOf(folder);
    if (place === undefined) return undefined;
    this.onTheWay.add(caseless(place));
    const stats = lookAt(place);
    if (stats?.isDirectory()) this.watch(place, stats.ino);
    const destination = stats?.isSymbolicLink() ? destinationOf(place) : undefined;
    const real = stats?.isDirectory() ? place : destination && this.enter(destination);
    this.entered.set(folder, real);
    return real;
  }
}

export function inside(folder: string, name: string): string {
  return folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

/** Undefined unless it is a link. It is not normalized: ".." after another link goes up from where that leads. */
function destinationOf(place: string): string | undefined {
  const target = targetOf(place);
  return target === undefined || path.isAbsolute(target)
    ? target
    : inside(path.dirname(place), target);
}

function lookAt(place: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(place, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function append(lists: Map<string, string[]>, name: string, key: string): void {
  const list = lists.get(name);
  if (list === undefined) lists.set(name, [key]);
  else list.push(key);
}
