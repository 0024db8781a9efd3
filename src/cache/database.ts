/** Opening the SQLite file: its schema, its format version, and who may write to it. */
import fs from "node:fs";
import path from "node:path";
import { type Database, openSqlite } from "./sqlite.js";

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
  return prepared(openSqlite(file), (db) => {
    // It may have a first page but no tables, if its maker was killed or ran out of room.
    if (!db.prepare("SELECT 1 FROM sqlite_schema").pluck().get()) createTables(db);
    migrate(db, formatOf(db), FORMAT_VERSION);
    db.exec("PRAGMA journal_mode = WAL");
    db.exec("PRAGMA synchronous = NORMAL");
    db.exec("PRAGMA journal_size_limit = 4194304");
    // The first read makes the journal's index. On a full disk that fails, and is no damage.
    db.prepare("SELECT count(*) FROM meta").pluck().get();
  });
}

/** Opens the database as it is now. Later writes of its owner are not seen. */
export function openSnapshot(file: string): Database {
  refuseNewerFormat(file);
  return prepared(openSqlite(file, { readonly: true }), (db) => {
    viewAsCurrent(db);
    db.exec("BEGIN");
    db.prepare("SELECT count(*) FROM meta").pluck().get();
  });
}

/** @param file Must be empty. The default is memory. */
export function openEmpty(format: number = FORMAT_VERSION, file = ":memory:"): Database {
  return prepared(openSqlite(file), (db) => createTables(db, format));
}

/** For a database that is only read. Format 1 is as if it had no packs. */
export function viewAsCurrent(db: Database): void {
  if (formatOf(db) > 1) return;
  db.exec("PRAGMA temp_store = MEMORY");
  db.exec(`CREATE TEMP TABLE ${PACKS}`);
}

export function using<T>(db: Database, use: (db: Database) => T): T {
  try {
    return use(db);
  } finally {
    db.close();
  }
}

/** Only the folder itself is closed to other users. */
export function makeCacheFolder(folder: string): void {
  fs.mkdirSync(path.dirname(folder), { recursive: true });
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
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
  const db = openSqlite(file, { waitMs });
  try {
    db.exec("PRAGMA journal_mode = MEMORY");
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
  db.exec("PRAGMA page_size = 16384");
  db.exec("PRAGMA auto_vacuum = INCREMENTAL");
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
    db.exec("PRAGMA trusted_schema = OFF");
    prepare(db);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

export function formatOf(db: Database): number {
  const version = db.prepare("PRAGMA user_version").pluck().get() as number;
  const ours = db.prepare("PRAGMA application_id").pluck().get() === APPLICATION_ID;
  if (ours && version > FORMAT_VERSION) throw newerFormat(version);
  if (!ours || version < 1) {
    throw Object.assign(new Error("it is not a regreen cache"), { code: "SQLITE_NOTADB" });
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
