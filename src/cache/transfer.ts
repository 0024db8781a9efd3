/**
 * Carrying a cache to another place.
 *
 * An export is the database itself, compacted and gzipped, without the stamps (they describe one
 * disk). An import never adopts the foreign file: it checks that the schema is ours, so that there
 * is no trigger or view to run, then every row, and has SQLite write a new database from it.
 */
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import zlib from "node:zlib";
import {
  DATABASE_FILE,
  FORMAT_VERSION,
  formatOf,
  makeCacheFolder,
  NewerFormat,
  openEmpty,
  openSnapshot,
  removeDatabase,
  tryLock,
  using,
  viewAsCurrent,
} from "./database.js";
import { readHeader } from "./header.js";
import { NodeRows } from "./node-rows.js";
import { isIntact } from "./seal.js";
import { type Database, inTransaction, openSqlite } from "./sqlite.js";

const MAX_IMPORT_BYTES = 2 ** 31 - 1;
const MAX_CHUNK_BYTES = 256 << 20;
const SEALED_COLUMNS = { meta: "value", memos: "value", results: "value", packs: "data" };

export async function exportCache(folder: string, target: string): Promise<void> {
  const file = path.join(folder, DATABASE_FILE);
  if (!fs.existsSync(file)) throw new Error(`there is no cache in ${folder}; run a check first`);
  await withScratchFile((image) => {
    using(openSnapshot(file), (from) =>
      using(openEmpty(FORMAT_VERSION, image), (to) => {
        to.exec("PRAGMA synchronous = OFF");
        copyRows(from, to);
        checkRows(to);
      }),
    );
    const partial = `${target}.${process.pid}.tmp`;
    fs.writeFileSync(partial, zlib.gzipSync(fs.readFileSync(image), { level: 1 }), { mode: 0o600 });
    fs.renameSync(partial, target);
  });
}

/** The cache that is there is replaced only once the whole file has been found sound. */
export function importCache(
  folder: string,
  source: string,
  stopOwner: () => Promise<unknown>,
): Promise<void> {
  return withScratchFile(async (image) => {
    const from = openExport(source, image);
    try {
      await stopOwner();
      replaceCache(folder, from);
    } finally {
      from.close();
    }
  });
}

/** Not every SQLite can turn bytes in memory into a database. */
async function withScratchFile(use: (file: string) => Promise<void> | void): Promise<void> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "regreen-"));
  try {
    await use(path.join(folder, DATABASE_FILE));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

function replaceCache(folder: string, from: Database): void {
  makeCacheFolder(folder);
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
}

function openExport(source: string, image: string): Database {
  let db: Database | undefined;
  try {
    fs.writeFileSync(image, unpack(fs.readFileSync(source)));
    db = openSqlite(image, { readonly: true });
    checkSchema(db);
    viewAsCurrent(db);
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
  db.exec("PRAGMA trusted_schema = OFF");
  const schemaOf = (any: Database): string =>
    JSON.stringify([
      any.prepare("PRAGMA application_id").pluck().get(),
      any.prepare("SELECT name, sql FROM sqlite_schema ORDER BY name").raw().all(),
    ]);
  if (schemaOf(db) !== using(openEmpty(formatOf(db)), schemaOf))
    throw new Error("its tables are not those of a regreen cache");
}

function checkRows(db: Database): void {
  const first = (sql: string): unknown => db.prepare(sql).pluck().get();
  if (first("PRAGMA integrity_check") !== "ok") throw new Error("its pages are damaged");
  // They would vouch for files on this disk, and name files that a build may remove.
  if (first("SELECT 1 FROM stamps")) throw new Error("it holds the stamps of another disk");
  for (const [table, column] of Object.entries(SEALED_COLUMNS)) {
    for (const value of db.prepare(`SELECT ${column} FROM ${table}`).pluck().iterate())
      if (!isIntact(value)) throw new Error(`a row of ${table} is damaged`);
  }
  const nodes = new NodeRows((text) => db.prepare(text));
  for (const { name, size } of readHeader(db)?.kinds ?? []) {
    let found = 0;
    nodes.read(name, () => found++);
    if (found !== size) throw new Error(`it has ${found} nodes of ${name}, in place of ${size}`);
  }
}

function copyRows(from: Database, to: Database): void {
  inTransaction(to, () => {
    for (const table of ["meta", "nodes", "results", "packs", "memos"]) {
      const columns = to.prepare("SELECT '?' FROM pragma_table_info(?)").pluck().all(table);
      const insert = to.prepare(`INSERT INTO ${table} VALUES (${columns})`);
      for (const row of from.prepare(`SELECT * FROM ${table}`).raw().iterate())
        insert.run(...(row as unknown[]));
    }
  });
}
