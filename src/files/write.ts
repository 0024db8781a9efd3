/** Changing one path on the disk. */
import fs from "node:fs";
import path from "node:path";
import { stampOf } from "./observe.js";

/**
 * Not by a rename, so that links to the file, its mode and its owner stay.
 * @param umask For a new file and its new folders, in place of this process's.
 */
export function writeInPlace(file: string, text: string, umask: number | undefined): void {
  const own = umask === undefined ? undefined : process.umask(umask);
  try {
    makeFolder(path.dirname(file));
    // Opening a pipe that has no reader would never end.
    const { O_WRONLY, O_CREAT, O_TRUNC, O_NONBLOCK = 0 } = fs.constants;
    const descriptor = fs.openSync(file, O_WRONLY | O_CREAT | O_TRUNC | O_NONBLOCK, 0o666);
    try {
      fs.writeFileSync(descriptor, text);
    } finally {
      fs.closeSync(descriptor);
    }
  } finally {
    if (own !== undefined) process.umask(own);
  }
}

export function isWritable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Removes a file if there is one. Where its folder forbids that, it is emptied. */
export function discard(file: string): void {
  if (!stampOf(file).isRegular) return;
  try {
    fs.unlinkSync(file);
  } catch {
    fs.truncateSync(file);
  }
}

/** @param root It stays, with the folders above it. Both paths have forward slashes. */
export function removeWithEmptyFolders(file: string, root: string): void {
  fs.unlinkSync(file);
  try {
    for (
      let folder = path.dirname(file);
      !`${root}/`.startsWith(`${folder}/`);
      folder = path.dirname(folder)
    ) {
      fs.rmdirSync(folder);
    }
  } catch {
    // It holds something else.
  }
}

/** One at a time, so that an error names the one that cannot be made. */
function makeFolder(folder: string): void {
  if (stampOf(folder).kind !== null || folder === path.dirname(folder)) return;
  makeFolder(path.dirname(folder));
  try {
    fs.mkdirSync(folder);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  }
}
