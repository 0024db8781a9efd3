/** SQLite, from whichever source this install has. All read and write the same files. */
import { createRequire } from "node:module";
import { builtInSqlite } from "./node-sqlite.js";

/** The part of better-sqlite3 that we use. An error has a `code` such as SQLITE_BUSY. */
export interface Database {
  prepare(sql: string): Statement;
  exec(sql: string): void;
  close(): void;
}

export interface Statement {
  run(...values: unknown[]): { changes: number };
  /** From now on, a row is its first column. */
  pluck(): Rows;
  /** From now on, a row is an array. */
  raw(): Rows;
}

export interface Rows {
  get(...values: unknown[]): unknown;
  all(...values: unknown[]): unknown[];
  iterate(...values: unknown[]): Iterable<unknown>;
}

export type OpenDatabase = (file: string, options: { readonly: boolean }) => Database;

/** Version 13 needs no build step, and crashes a Node that lacks this level of its API. */
const NODE_API_OF_13 = 10;
const BUSY_WAIT_MS = 5000;

const require = createRequire(import.meta.url);
let found: OpenDatabase | Error | undefined;

/** Throws if there is no SQLite. */
export function openSqlite(
  file: string,
  { readonly = false, waitMs = BUSY_WAIT_MS } = {},
): Database {
  found ??= findSqlite();
  if (found instanceof Error) throw found;
  const db = found(file, { readonly });
  db.exec(`PRAGMA busy_timeout = ${waitMs}`);
  return db;
}

/** What is missing and how to get it, or undefined if nothing is. */
export function whyNoSqlite(): string | undefined {
  found ??= findSqlite();
  return found instanceof Error ? found.message : undefined;
}

export function inTransaction<T>(db: Database, write: () => T): T {
  db.exec("BEGIN");
  try {
    const result = write();
    db.exec("COMMIT");
    return result;
  } catch (error) {
    try {
      db.exec("ROLLBACK");
    } catch {
      // After some errors SQLite has done so itself.
    }
    throw error;
  }
}

function findSqlite(): OpenDatabase | Error {
  const fits13 = Number(process.versions.napi) >= NODE_API_OF_13;
  return (
    (fits13 ? betterSqlite("better-sqlite3-13") : undefined) ??
    betterSqlite("better-sqlite3") ??
    builtInSqlite() ??
    new Error(
      `SQLite is missing: better-sqlite3 has no binary for Node ${process.version}, which has no node:sqlite; ` +
        `use Node 22.13 or later, or run: ${mendingCommand()}`,
    )
  );
}

function betterSqlite(name: string): OpenDatabase | undefined {
  try {
    const Sqlite: new (file: string, options?: object) => Database = require(name);
    // The binary is loaded for the first database.
    new Sqlite(":memory:").close();
    return (file, options) => new Sqlite(file, options);
  } catch {
    return undefined;
  }
}

function mendingCommand(): string {
  const isPnpm = /[\\/]\.?pnpm[\\/]/.test(import.meta.dirname);
  try {
    require.resolve("better-sqlite3");
  } catch {
    return `${isPnpm ? "pnpm add --allow-build=better-sqlite3" : "npm install"} -D better-sqlite3@12`;
  }
  return isPnpm
    ? "pnpm approve-builds && pnpm rebuild better-sqlite3"
    : "npm rebuild better-sqlite3 --ignore-scripts=false";
}
