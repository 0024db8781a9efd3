/**
 * Results filed under a fingerprint of all that they were computed from. The graph holds only the
 * latest state; these outlive it, so that going back to an earlier state costs nothing. The least
 * recently used go when the size limit is reached.
 */
import { erase, restore } from "./erase.js";
import type { SqliteStore } from "./sqlite-store.js";

const MAX_ENTRIES = 2000;
const MAX_IN_MEMORY = 16;

export class Memos {
  private readonly recent = new Map<string, unknown>();
  /** A value of undefined only notes that the entry was used. */
  private readonly unsaved = new Map<string, unknown>();

  constructor(
    private readonly store: SqliteStore | undefined,
    private readonly limitBytes: number,
  ) {}

  get(key: string): unknown {
    const value = this.recent.get(key) ?? this.unsaved.get(key) ?? this.read(key);
    if (value !== undefined && !this.unsaved.has(key)) this.unsaved.set(key, undefined);
    return value;
  }

  /** Without `keep`, the value is remembered for a while in this process alone. */
  set(key: string, value: unknown, keep: boolean): void {
    this.recent.delete(key);
    this.recent.set(key, value);
    if (this.recent.size > MAX_IN_MEMORY) this.recent.delete(this.recent.keys().next().value!);
    if (keep && this.store) this.unsaved.set(key, value);
  }

  clear(): void {
    const { store } = this;
    this.recent.clear();
    this.unsaved.clear();
    store?.transaction(() => void store.sql("DELETE FROM memos").run());
  }

  save(): void {
    const { store } = this;
    if (this.unsaved.size === 0) return;
    store?.transaction(() => {
      let used = store.sql("SELECT coalesce(max(used), 0) FROM memos").pluck().get() as number;
      for (const [key, value] of this.unsaved) {
        if (value === undefined)
          store.sql("UPDATE memos SET used = ? WHERE key = ?").run(++used, key);
        else store.sql("REPLACE INTO memos VALUES (?, ?, ?)").run(key, ++used, erase([key, value]));
      }
      store
        .sql(
          `DELETE FROM memos WHERE key IN (
             SELECT key FROM (
               SELECT key, sum(length(value)) OVER newest AS bytes, count(*) OVER newest AS entries
               FROM memos WINDOW newest AS (ORDER BY used DESC))
             WHERE bytes > ? OR entries > ?)`,
        )
        .run(this.limitBytes, MAX_ENTRIES);
    });
    this.unsaved.clear();
  }

  private read(key: string): unknown {
    try {
      const bytes = this.store?.sql("SELECT value FROM memos WHERE key = ?").pluck().get(key);
      const [owner, value] = bytes === undefined ? [] : (restore(bytes) as [string, unknown]);
      return owner === key ? value : undefined;
    } catch {
      // A damaged memo is a miss, and the next `set` replaces it.
      return undefined;
    }
  }
}
