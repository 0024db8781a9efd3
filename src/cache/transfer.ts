/**
 * Carrying a cache to another place, and saying what is in one.
 *
 * An export is the database itself, compacted and gzipped, without the stamps (they describe one
 * disk). An import never adopts the foreign file: it checks that the schema is ours, so that there
 * is no trigger or view to run, then every row, and has SQLite write a new database from it.
 */
import fs from "node:fs";
import path from "node:path";
import zlib from "node:zlib";
import type { StoredGraph } from "../query/store.js";
import {
  type Database,
  DATABASE_FILE,
  FORMAT_VERSION,
  NewerFormat,
  openEmpty,
  openSnapshot,
  removeDatabase,
  Sqlite,
  tryLock,
} from "./database.js";
import { isIntact, restore } from "./erase.js";
import { NODE_PAGE, readNodes } from "./node-record.js";

export interface CacheStats {
  readonly file: string;
  readonly formatVersion: number;
  readonly bytes: number;
  readonly nodes: number;
  readonly states: number;
  readonly kinds: readonly { name: string; nodes: number; valueBytes: number }[];
}

const MAX_IMPORT_BYTES = 2 ** 31 - 1;
const MAX_CHUNK_BYTES = 256 << 20;
/** A Buffer for each row would take three times as long. */
const RESULT_PAGE = `
  SELECT max(id), json_group_array(length(value)), CAST(group_concat(value, '') AS BLOB)
  FROM (SELECT id, value FROM results WHERE id > ? ORDER BY id LIMIT 256)`;

export function cacheStats(folder: string): CacheStats {
  const file = path.join(folder, DATABASE_FILE);
  return using(fs.existsSync(file) ? openSnapshot(file) : openEmpty(), (db) => {
    const kinds = db
      .prepare(
        `SELECT kind AS name, count(*) AS nodes, coalesce(sum(length(value)), 0) AS valueBytes
         FROM nodes LEFT JOIN results USING (id) GROUP BY kind ORDER BY nodes DESC`,
      )
      .all() as CacheStats["kinds"];
    const number = (sql: string): number => db.prepare(sql).pluck().get() as number;
    return {
      file,
      formatVersion: FORMAT_VERSION,
      bytes: db.memory
        ? 0
        : number("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"),
      nodes: kinds.reduce((sum, kind) => sum + kind.nodes, 0),
      states: number("SELECT count(*) FROM memos WHERE key LIKE 'state %'"),
      kinds,
    };
  });
}

export function exportCache(folder: string, target: string): void {
  const file = path.join(folder, DATABASE_FILE);
  if (!fs.existsSync(file)) throw new Error(`there is no cache in ${folder}; run a check first`);
  const image = using(openSnapshot(file), (from) =>
    using(openEmpty(), (to) => {
      copyRows(from, to);
      checkRows(to);
      return to.serialize();
    }),
  );
  const partial = `${target}.${process.pid}.tmp`;
  fs.writeFileSync(partial, zlib.gzipSync(image, { level: 3 }), { mode: 0o600 });
  fs.renameSync(partial, target);
}

/** The cache that is there is replaced only once the whole file has been found sound. */
export async function importCache(
  folder: string,
  source: string,
  stopOwner: () => Promise<unknown>,
): Promise<void> {
  const from = openExport(source);
  try {
    await stopOwner();
    fs.mkdirSync(path.dirname(folder), { recursive: true });
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const release = tryLock(path.join(folder, "cache.lock"), 10_000);
    if (!release) throw new Error(`another process is using the cache in ${folder}; try again`);
    const partial = path.join(folder, "import.tmp");
    try {
      refuseToReplaceNewer(folder);
      fs.writeFileSync(partial, "", { mode: 0o600 });
      from.prepare("VACUUM INTO ?").run(partial);
      removeDatabase(folder);
      fs.renameSync(partial, path.join(folder, DATABASE_FILE));
    } finally {
      fs.rmSync(partial, { force: true });
      release();
    }
  } finally {
    from.close();
  }
}

function openExport(source: string): Database {
  let db: Database | undefined;
  try {
    db = new Sqlite(unpack(fs.readFileSync(source)), { readonly: true });
    checkSchema(db);
    checkRows(db);
    return db;
  } catch (error) {
    db?.close();
    const { message } = error as Error;
    throw new Error(`${source} is not a usable cache export: ${message}`, { cause: error });
  }
}

/** Into one buffer if it can. A gzip file ends with its size, which is only taken as a hint. */
function unpack(packed: Buffer): Buffer {
  const claimed = packed.length < 4 ? 0 : packed.readUInt32LE(packed.length - 4);
  return zlib.gunzipSync(packed, {
    chunkSize: Math.min(claimed, MAX_CHUNK_BYTES) + zlib.constants.Z_DEFAULT_CHUNK,
    maxOutputLength: MAX_IMPORT_BYTES,
  });
}

function refuseToReplaceNewer(folder: string): void {
  try {
    openSnapshot(path.join(folder, DATABASE_FILE)).close();
  } catch (error) {
    if (!(error instanceof NewerFormat)) return;
    throw new Error(`the cache in ${folder} is left untouched: ${error.message}`, { cause: error });
  }
}

function checkSchema(db: Database): void {
  db.pragma("trusted_schema = OFF");
  const version = db.pragma("user_version", { simple: true }) as number;
  if (version !== FORMAT_VERSION)
    throw new Error(`it has format ${version}, not ${FORMAT_VERSION}`);
  const schemaOf = (any: Database): string =>
    JSON.stringify([
      any.pragma("application_id"),
      any.prepare("SELECT name, sql FROM sqlite_schema ORDER BY name").raw().all(),
    ]);
  if (schemaOf(db) !== using(openEmpty(), schemaOf))
    throw new Error("its tables are not those of a regreen cache");
}

function checkRows(db: Database): void {
  const first = (sql: string): unknown => db.prepare(sql).pluck().get();
  if (first("PRAGMA integrity_check") !== "ok") throw new Error("its pages are damaged");
  // They would vouch for files on this disk, and name files that a build may remove.
  if (first("SELECT 1 FROM stamps")) throw new Error("it holds the stamps of another disk");
  for (const table of ["meta", "memos"]) {
    for (const value of db.prepare(`SELECT value FROM ${table}`).pluck().iterate())
      if (!isIntact(value)) throw new Error(`a row of ${table} is damaged`);
  }
  if (countIntactResults(db) !== first("SELECT count(*) FROM results"))
    throw new Error("a row of results is damaged");
  const header = first("SELECT value FROM meta WHERE name = 'graph'");
  const kinds = header === undefined ? [] : (restore(header) as StoredGraph).kinds;
  const expected = kinds.reduce((sum, kind) => sum + kind.size, 0);
  const page = db.prepare(NODE_PAGE);
  let sound = 0;
  for (const { name } of kinds) readNodes(page, name, () => sound++);
  if (sound !== expected || first("SELECT count(*) FROM nodes") !== expected)
    throw new Error("nodes are missing");
}

function countIntactResults(db: Database): number {
  const page = db.prepare(RESULT_PAGE).raw();
  let intact = 0;
  for (let after = 0; ;) {
    const [last, lengths, values] = page.get(after) as [number, string, Buffer | null];
    if (values === null || last <= after) return intact;
    let at = 0;
    for (const length of JSON.parse(lengths) as number[])
      if (isIntact(values.subarray(at, (at += length)))) intact++;
    after = last;
  }
}

function copyRows(from: Database, to: Database): void {
  to.transaction(() => {
    for (const table of ["meta", "nodes", "results", "memos"]) {
      const select = from.prepare(`SELECT * FROM ${table}`).raw();
      const insert = to.prepare(`INSERT INTO ${table} VALUES (${select.columns().map(() => "?")})`);
      for (const row of select.iterate()) insert.run(row);
    }
  })();
}

function using<T>(db: Database, use: (db: Database) => T): T {
  try {
    return use(db);
  } finally {
    db.close();
  }
}
