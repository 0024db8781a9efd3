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
  openEmpty,
  openSnapshot,
  using,
  viewAsCurrent,
} from "./database.js";
import { readHeader } from "./header.js";
import { NodeRows } from "./node-rows.js";
import { placeCache } from "./place-cache.js";
import { saltAsPulled } from "./pull-salt.js";
import { isIntact } from "./seal.js";
import { type Database, inTransaction, openSqlite } from "./sqlite.js";

const MAX_IMPORT_BYTES = 2 ** 31 - 1;
const MAX_CHUNK_BYTES = 256 << 20;
const SEALED_COLUMNS = { meta: "value", memos: "value", results: "value", packs: "data" };

export async function exportCache(folder: string, target: string): Promise<void> {
  const packed = await packCache(folder);
  const partial = `${target}.${process.pid}.tmp`;
  fs.writeFileSync(partial, packed, { mode: 0o600 });
  fs.renameSync(partial, target);
}

export function packCache(folder: string): Promise<Buffer> {
  const file = path.join(folder, DATABASE_FILE);
  if (!fs.existsSync(file)) throw new Error(`there is no cache in ${folder}; run a check first`);
  return withScratchFile((image) => {
    using(openSnapshot(file), (from) =>
      using(openEmpty(FORMAT_VERSION, image), (to) => {
        to.exec("PRAGMA synchronous = OFF");
        copyRows(from, to);
        checkRows(to);
      }),
    );
    return zlib.gzipSync(fs.readFileSync(image), { level: 1 });
  });
}

export interface Arrival {
  /** What an error calls it. */
  readonly name: string;
  readonly read: () => Buffer;
  readonly maxBytes?: number;
  /** It comes from a shared cache. */
  readonly isPulled?: boolean;
  /** Makes way for it. Without this, a cache that is there stays. */
  readonly stopOwner?: (() => Promise<unknown>) | undefined;
}

/** The cache that is there is replaced only once the whole export has been found sound. */
export function importCache(folder: string, arrival: Arrival): Promise<boolean> {
  return withScratchFile(async (image) => {
    const from = openExport(arrival, image);
    try {
      await arrival.stopOwner?.();
      const amend = arrival.isPulled ? saltAsPulled : undefined;
      return placeCache(folder, from, { replaces: arrival.stopOwner !== undefined, amend });
    } finally {
      from.close();
    }
  });
}

/** For a folder with no cache: one of this user's, as it was last saved. Its owner may be at work. */
export function copyCache(folder: string, source: string): boolean {
  const file = path.join(source, DATABASE_FILE);
  openSnapshot(file).close();
  return using(openSqlite(file, { readonly: true }), (from) =>
    placeCache(folder, from, { replaces: false }),
  );
}

/** Not every SQLite can turn bytes in memory into a database. */
async function withScratchFile<T>(use: (file: string) => Promise<T> | T): Promise<T> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "regreen-"));
  try {
    return await use(path.join(folder, DATABASE_FILE));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

function openExport({ name, read, maxBytes = MAX_IMPORT_BYTES }: Arrival, image: string): Database {
  let db: Database | undefined;
  try {
    fs.writeFileSync(image, unpack(read(), maxBytes));
    db = openSqlite(image, { readonly: true });
    checkSchema(db);
    viewAsCurrent(db);
    checkRows(db);
    return db;
  } catch (error) {
    db?.close();
    const { message } = error as Error;
    throw new Error(`${name} is not a usable cache export: ${message}`, { cause: error });
  }
}

/** Into one buffer if it can. A gzip file ends with its size, which is only taken as a hint. */
function unpack(packed: Buffer, maxBytes: number): Buffer {
  const claimed = packed.length < 4 ? 0 : packed.readUInt32LE(packed.length - 4);
  try {
    return zlib.gunzipSync(packed, {
      chunkSize: Math.min(claimed, MAX_CHUNK_BYTES) + zlib.constants.Z_DEFAULT_CHUNK,
      maxOutputLength: maxBytes,
    });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_BUFFER_TOO_LARGE") throw error;
    throw new Error(`it is too large, over ${Math.round(maxBytes / 2 ** 20)} MiB when unpacked`, {
      cause: error,
    });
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
