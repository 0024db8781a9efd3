/** What is in a cache. */
import fs from "node:fs";
import path from "node:path";
import { StoreDamaged } from "../query/store.js";
import { DATABASE_FILE, formatOf, openEmpty, openSnapshot, using } from "./database.js";
import { readHeader } from "./header.js";
import { NodeRows } from "./node-rows.js";

export interface CacheStats {
  readonly file: string;
  readonly formatVersion: number;
  readonly bytes: number;
  readonly nodes: number;
  readonly states: number;
  readonly kinds: readonly { name: string; nodes: number; valueBytes: number }[];
  /** Some nodes cannot be read, so their values are not counted. */
  readonly isDamaged: boolean;
}

const PACKED_VALUE_BYTES =
  "SELECT coalesce(sum(length(data)), 0) FROM packs WHERE part = 'results' AND kind = ?";

export function cacheStats(folder: string): CacheStats {
  const file = path.join(folder, DATABASE_FILE);
  const exists = fs.existsSync(file);
  return using(exists ? openSnapshot(file) : openEmpty(), (db) => {
    const number = (sql: string, ...values: string[]): number =>
      db
        .prepare(sql)
        .pluck()
        .get(...values) as number;
    const lengths = db.prepare("SELECT id, length(value) FROM results").raw().all();
    const loose = new Map(lengths as [number, number][]);
    const rows = new NodeRows((text) => db.prepare(text));
    let isDamaged = false;
    const kinds = (readHeader(db)?.kinds ?? [])
      .filter(({ size }) => size > 0)
      .map(({ name, size }) => {
        let valueBytes = number(PACKED_VALUE_BYTES, name);
        try {
          rows.read(name, ({ row }) => (valueBytes += loose.get(row) ?? 0));
        } catch (error) {
          if (!(error instanceof StoreDamaged)) throw error;
          isDamaged = true;
        }
        return { name, nodes: size, valueBytes };
      });
    return {
      file,
      formatVersion: formatOf(db),
      bytes: !exists
        ? 0
        : number("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"),
      nodes: kinds.reduce((sum, kind) => sum + kind.nodes, 0),
      states: number("SELECT count(*) FROM memos WHERE key LIKE 'state %'"),
      kinds: kinds.toSorted((a, b) => b.nodes - a.nodes),
      isDamaged,
    };
  });
}
