/** Looking at one path on the disk. Nothing here throws: what cannot be reached is absent. */
import fs from "node:fs";
import nodePath from "node:path";
import type { EntryKind, Listing } from "./entries.js";

/** ctime and the inode too, because `cp -p` and a save by rename can keep size and mtime. */
export interface Stamp {
  readonly kind: EntryKind;
  readonly isLink: boolean;
  readonly isRegular: boolean;
  readonly size: number;
  readonly mtimeMs: number;
  readonly ctimeMs: number;
  readonly ino: number;
}

/** The one stamp of every path that is not there at all. */
export const ABSENT: Stamp = {
  kind: null,
  isLink: false,
  isRegular: false,
  size: 0,
  mtimeMs: 0,
  ctimeMs: 0,
  ino: 0,
};
/** A link that leads nowhere, or a path that may not be looked at. */
const UNREACHABLE: Stamp = { ...ABSENT, isLink: true };
const QUIETLY = { throwIfNoEntry: false };

export function stampOf(path: string): Stamp {
  try {
    const own = fs.lstatSync(path, QUIETLY);
    if (own === undefined) return ABSENT;
    const isLink = own.isSymbolicLink();
    const stats = isLink ? fs.statSync(path, QUIETLY) : own;
    if (stats === undefined) return UNREACHABLE;
    const { size, mtimeMs, ctimeMs, ino } = stats;
    const isRegular = stats.isFile();
    const kind = !isRegular && stats.isDirectory() ? "directory" : "file";
    return { kind, isLink, isRegular, size, mtimeMs, ctimeMs, ino };
  } catch {
    return UNREACHABLE;
  }
}

export function sameStamp(a: Stamp, b: Stamp): boolean {
  return (
    a.ctimeMs === b.ctimeMs &&
    a.mtimeMs === b.mtimeMs &&
    a.size === b.size &&
    a.ino === b.ino &&
    a.kind === b.kind &&
    a.isLink === b.isLink
  );
}

/** Ends in a space, for a hash to follow. */
export function stampText({ size, mtimeMs, ctimeMs, ino }: Stamp): string {
  return `${size} ${mtimeMs} ${ctimeMs} ${ino} `;
}

/**
 * Whether another write could still come and leave the same timestamps. File systems count time
 * in ticks: a few milliseconds, or up to two seconds where the stamps have no fraction.
 */
export function isTooRecent(stamp: Stamp, now: number): boolean {
  const tick = stamp.ctimeMs % 1000 === 0 ? 2100 : 50;
  return stamp.ctimeMs > now - tick || Math.abs(stamp.mtimeMs - now) < tick;
}

export function bytesOf(path: string, stamp: Stamp): Buffer | undefined {
  try {
    // Reading a pipe or a device might never end.
    return stamp.isRegular ? fs.readFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}

export function listingOf(path: string): Listing {
  const files: string[] = [];
  const directories: string[] = [];
  const symlinks: string[] = [];
  try {
    for (const entry of fs.readdirSync(path, { withFileTypes: true })) {
      const target = entry.isSymbolicLink() ? stampOf(`${path}/${entry.name}`) : undefined;
      if (target) symlinks.push(entry.name);
      if (target ? target.isRegular : entry.isFile()) files.push(entry.name);
      else if (target ? target.kind === "directory" : entry.isDirectory())
        directories.push(entry.name);
    }
  } catch {
    // A folder that cannot be read is empty.
  }
  for (const names of [files, directories, symlinks]) names.sort(compareCodePoints);
  return { files, directories, symlinks };
}

/** For a path that is not there, where it would be. So making a plain file or folder changes nothing. */
export function realPathOf(path: string): string {
  try {
    return withSlashes(fs.realpathSync.native(path));
  } catch (error) {
    const cut = path.lastIndexOf("/");
    if (cut <= 0) return path;
    const folder = realPathOf(path.slice(0, cut)).replace(/\/$/, "");
    // A link may lead to what a build has yet to make. A circle of links fails with another code.
    const target = (error as NodeJS.ErrnoException).code === "ENOENT" ? targetOf(path) : undefined;
    if (target === undefined) return folder + path.slice(cut);
    return realPathOf(nodePath.isAbsolute(target) ? target : `${folder}/${target}`);
  }
}

/** Undefined unless it is a link. */
export function targetOf(path: string): string | undefined {
  try {
    if (!fs.lstatSync(path, QUIETLY)?.isSymbolicLink()) return undefined;
    return withSlashes(fs.readlinkSync(path)).replace(/(?<=.)\/+$/, "");
  } catch {
    return undefined;
  }
}

export function withSlashes(path: string): string {
  return process.platform === "win32" ? path.replaceAll("\\", "/") : path;
}

/** The order of UTF-8 bytes, which differs from `<` where a surrogate meets a high code unit. */
export function compareCodePoints(a: string, b: string): number {
  if (a === b) return 0;
  let i = 0;
  while (i < a.length && a.charCodeAt(i) === b.charCodeAt(i)) i++;
  return (a.codePointAt(i) ?? -1) - (b.codePointAt(i) ?? -1);
}
