/** Opening the SQLite file: its schema, its format version, and who may write to it. */
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type BetterSqlite from "better-sqlite3";

// Through require: importing a CommonJS package makes Node scan its source, at every start.
export const Sqlite: typeof BetterSqlite = createRequire(import.meta.url)("better-sqlite3");
export type Database = BetterSqlite.Database;

/** Raise it when the schema or an encoding changes, and add a migration: see docs/cache.md. */
export const FORMAT_VERSION = 2;
export const APPLICATION_ID = 0x7267726e;
export const DATABASE_FILE = "cache.db";

const FORMAT_1 = `
  CREATE TABLE meta (name TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;
  CREATE TABLE nodes (
    id INTEGER PRIMARY KEY, kind TEXT NOT NULL, hash BLOB NOT NULL, key TEXT NOT NULL,
    record BLOB NOT NULL);
  CREATE INDEX nodes_by_kind ON nodes (kind);
  CREATE TABLE results (id INTEGER PRIMARY KEY, value BLOB NOT NULL);
  CREATE TABLE memos (key TEXT PRIMARY KEY, used INTEGER NOT NULL, value BLOB NOT NULL);
  CREATE TABLE stamps (
    owner TEXT NOT NULL, path TEXT NOT NULL, stamp TEXT NOT NULL,
    PRIMARY KEY (owner, path)) WITHOUT ROWID;
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = 1;
`;
const PACKS = `packs (
    part TEXT NOT NULL, kind TEXT NOT NULL, block INTEGER NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (part, kind, block))`;
/** For each format, what makes it of the one before. */
const MIGRATIONS = [FORMAT_1, `CREATE TABLE ${PACKS}; PRAGMA user_version = 2;`];

export class NewerFormat extends Error {}

/** Opens the database for its owner, making it if need be. */
export function openForWriting(folder: string): Database {
  const file = path.join(folder, DATABASE_FILE);
  refuseNewerFormat(file);
  // SQLite gives its journal files the mode of the database.
  fs.closeSync(fs.openSync(file, "a", 0o600));
  return prepared(new Sqlite(file), (db) => {
    // It may have a first page but no tables, if its maker was killed or ran out of room.
    if (!db.prepare("SELECT 1 FROM sqlite_schema").get()) createTables(db);
    migrate(db, formatOf(db), FORMAT_VERSION);
    db.pragma("journal_mode = WAL");
    db.pragma("synchronous = NORMAL");
    db.pragma("journal_size_limit = 4194304");
    // The first read makes the journal's index. On a full disk that fails, and is no damage.
    db.prepare("SELECT count(*) FROM meta").get();
  });
}

/** Opens the database as it is now. Later writes of its owner are not seen. */
export function openSnapshot(file: string): Database {
  refuseNewerFormat(file);
  return prepared(new Sqlite(file, { readonly: true, fileMustExist: true }), (db) => {
    viewAsCurrent(db);
    db.exec("BEGIN");
    db.prepare("SELECT count(*) FROM meta").get();
  });
}

export function openEmpty(format: number = FORMAT_VERSION): Database {
  return prepared(new Sqlite(":memory:"), (db) => createTables(db, format));
}

/** For a database that is only read. Format 1 is as if it had no packs. */
export function viewAsCurrent(db: Database): void {
  if (formatOf(db) > 1) return;
  db.pragma("temp_store = MEMORY");
  db.exec(`CREATE TEMP TABLE ${PACKS}`);
}

export function using<T>(db: Database, use: (db: Database) => T): T {
  try {
    return use(db);
  } finally {
    db.close();
  }
}

export function removeDatabase(folder: string): void {
  for (const suffix of ["-wal", "-shm", "-journal", ""]) {
    fs.rmSync(path.join(folder, DATABASE_FILE + suffix), { force: true });
  }
}

/**
 * Takes a lock that the operating system releases when the process ends, however it ends. Returns
 * the function that releases it, or undefined if another process holds it.
 */
export function tryLock(file: string, waitMs = 0): (() => void) | undefined {
  const db = new Sqlite(file, { timeout: waitMs });
  try {
    db.pragma("journal_mode = MEMORY");
    db.exec("BEGIN IMMEDIATE");
    fs.chmodSync(file, 0o600);
    return () => db.close();
  } catch (error) {
    db.close();
    if (codeOf(error) === "SQLITE_BUSY") return undefined;
    if (!isDamage(error) || fs.statSync(file).size === 0) throw error;
    fs.truncateSync(file);
    return tryLock(file, waitMs);
  }
}

/** Whether an error says that the file's contents are wrong, and not that it cannot be used. */
export function isDamage(error: unknown): boolean {
  return /^SQLITE_(CORRUPT|NOTADB|ERROR|CONSTRAINT|IOERR_SHORT_READ)/.test(codeOf(error));
}

function createTables(db: Database, format: number = FORMAT_VERSION): void {
  db.pragma("page_size = 16384");
  db.pragma("auto_vacuum = INCREMENTAL");
  migrate(db, 0, format);
}

function migrate(db: Database, from: number, to: number): void {
  if (from < to) db.exec(`BEGIN; ${MIGRATIONS.slice(from, to).join("")} COMMIT;`);
}

function codeOf(error: unknown): string {
  return String((error as { code?: unknown }).code);
}

function prepared(db: Database, prepare: (db: Database) => void): Database {
  try {
    db.pragma("trusted_schema = OFF");
    prepare(db);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

export function formatOf(db: Database): number {
  const version = db.pragma("user_version", { simple: true }) as number;
  const ours = db.pragma("application_id", { simple: true }) === APPLICATION_ID;
  if (ours && version > FORMAT_VERSION) throw newerFormat(version);
  if (!ours || version < 1) {
    throw new Sqlite.SqliteError("it is not a regreen cache", "SQLITE_NOTADB");
  }
  return version;
}

/** From the file's header, because even opening a database may checkpoint it. */
function refuseNewerFormat(file: string): void {
  if (!fs.existsSync(file)) return;
  const header = Buffer.alloc(72);
  const descriptor = fs.openSync(file, "r");
  try {
    fs.readSync(descriptor, header, 0, header.length, 0);
  } finally {
    fs.closeSync(descriptor);
  }
  const version = header.readInt32BE(60);
  if (header.readInt32BE(68) === APPLICATION_ID && version > FORMAT_VERSION) {
    throw newerFormat(version);
  }
}

function newerFormat(version: number): NewerFormat {
  return new NewerFormat(`it has format ${version}, and this regreen knows ${FORMAT_VERSION}`);
}
