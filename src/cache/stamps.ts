/**
 * What `stat` said of a file when it was last hashed, so that it need not be read again. There are
 * stamps for sources, and for the outputs of each build. They describe one disk, and never leave it.
 */
import type { SqliteStore } from "./sqlite-store.js";

/** The owner of the sources' stamps. */
export const SOURCES = "";

export function readStamps(store: SqliteStore, owner: string): Map<string, string> {
  try {
    const rows = store.sql("SELECT path, stamp FROM stamps WHERE owner = ?").raw().all(owner);
    return new Map((rows as [string, string][]).filter(([, stamp]) => typeof stamp === "string"));
  } catch {
    return new Map();
  }
}

/** A stamp of undefined is removed. */
export function writeStamps(
  store: SqliteStore,
  owner: string,
  stamps: ReadonlyMap<string, string | undefined>,
): void {
  if (stamps.size === 0) return;
  store.transaction(() => {
    const remove = store.sql("DELETE FROM stamps WHERE owner = ? AND path = ?");
    const replace = store.sql("REPLACE INTO stamps VALUES (?, ?, ?)");
    for (const [path, stamp] of stamps) {
      if (stamp === undefined) remove.run(owner, path);
      else replace.run(owner, path, stamp);
    }
  });
}
