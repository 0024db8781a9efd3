/** Makes a copy of another database a folder's cache, in one step that cannot be left half done. */
import fs from "node:fs";
import path from "node:path";
import {
  DATABASE_FILE,
  makeCacheFolder,
  NewerFormat,
  openSnapshot,
  removeDatabase,
  tryLock,
  using,
} from "./database.js";
import { type Database, inTransaction, openSqlite } from "./sqlite.js";

export interface Placing {
  /** Otherwise a cache that is there, or that another process is making, stays. */
  readonly replaces: boolean;
  readonly amend?: ((copy: Database) => void) | undefined;
}

const LOCK_WAIT_MS = 10_000;

/** Returns whether it did. */
export function placeCache(folder: string, from: Database, { replaces, amend }: Placing): boolean {
  makeCacheFolder(folder);
  const release = tryLock(path.join(folder, "cache.lock"), replaces ? LOCK_WAIT_MS : 0);
  if (!release && !replaces) return false;
  if (!release) throw new Error(`another process is using the cache in ${folder}; try again`);
  const file = path.join(folder, DATABASE_FILE);
  const partial = path.join(folder, "import.tmp");
  try {
    if (!replaces && fs.existsSync(file)) return false;
    const stamps = ownStamps(file);
    fs.writeFileSync(partial, "", { mode: 0o600 });
    from.prepare("VACUUM INTO ?").run(partial);
    using(openSqlite(partial), (copy) => {
      copy.exec("PRAGMA journal_mode = MEMORY");
      inTransaction(copy, () => {
        // Another disk's would vouch for files on this one, and name files that a build may remove.
        copy.exec("DELETE FROM stamps");
        const insert = copy.prepare("INSERT INTO stamps VALUES (?, ?, ?)");
        for (const row of stamps) insert.run(...row);
        amend?.(copy);
      });
    });
    removeDatabase(folder);
    fs.renameSync(partial, file);
    return true;
  } finally {
    fs.rmSync(partial, { force: true });
    release();
  }
}

/** They describe this disk, whatever graph is beside them. Throws for a cache that must not be replaced. */
function ownStamps(file: string): unknown[][] {
  try {
    return using(
      openSnapshot(file),
      (db) => db.prepare("SELECT * FROM stamps").raw().all() as unknown[][],
    );
  } catch (error) {
    if (!(error instanceof NewerFormat)) return [];
    throw new Error(`the cache in ${path.dirname(file)} is left untouched: ${error.message}`, {
      cause: error,
    });
  }
}
