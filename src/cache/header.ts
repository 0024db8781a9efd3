/** The row of `meta` that describes the stored graph. */
import { StoreDamaged, type StoredGraph } from "../query/store.js";
import { restore } from "./erase.js";
import type { Database } from "./sqlite.js";

export interface Header extends StoredGraph {
  /** Of `nodes`, `results` and `packs`. If a loose row were lost unnoticed, an older one would show. */
  readonly rows: number;
}

const COUNTS = `SELECT (SELECT count(*) FROM nodes) + (SELECT count(*) FROM results),
  (SELECT count(*) FROM packs)`;

/** Undefined if nothing has been saved. Throws if the database has lost a row. */
export function readHeader(db: Database): Header | undefined {
  const [loose, packs] = db.prepare(COUNTS).raw().get() as [number, number];
  const bytes = db.prepare("SELECT value FROM meta WHERE name = 'graph'").pluck().get();
  if (bytes === undefined && loose + packs === 0) return undefined;
  if (bytes === undefined) throw new StoreDamaged("its header is missing");
  // Format 1 has neither the count nor packs.
  const header = { rows: loose, ...(restore(bytes) as StoredGraph) };
  if (header.rows !== loose + packs) throw new StoreDamaged("rows are missing");
  return header;
}
