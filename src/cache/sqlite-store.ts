/**
 * The engine's store, in SQLite. A cache must never stand between a user and an answer, so no
 * method here throws on a bad disk: it warns, and the engine computes what it cannot load.
 *
 * One process at a time owns a cache folder. Any other reads a snapshot and writes nothing.
 */
import fs from "node:fs";
import path from "node:path";
import { sameStamp, type Stamp, stampOf } from "../files/observe.js";
import {
  type OfKind,
  type Revision,
  type Store,
  StoreDamaged,
  type StoredGraph,
  type StoredNode,
  type StoredValue,
} from "../query/store.js";
import {
  DATABASE_FILE,
  isDamage,
  makeCacheFolder,
  NewerFormat,
  openEmpty,
  openForWriting,
  openSnapshot,
  removeDatabase,
  tryLock,
} from "./database.js";
import { decode, encode, erase } from "./erase.js";
import { type Header, readHeader } from "./header.js";
import { NodeRows } from "./node-rows.js";
import { type EncodedValue, ResultRows } from "./result-rows.js";
import { type Database, inTransaction, type Statement, whyNoSqlite } from "./sqlite.js";

/** Undefined, after a warning, if this install has no SQLite. */
export function openStore(
  folder: string,
  warn: (message: string) => void,
): SqliteStore | undefined {
  const missing = whyNoSqlite();
  if (missing === undefined) return new SqliteStore(folder, warn);
  warn(`results are kept in memory only. ${missing}`);
  try {
    // The daemon's log goes there.
    makeCacheFolder(folder);
  } catch {
    // Then there is none.
  }
  return undefined;
}

export class SqliteStore implements Store {
  /** Why nothing is written: another process owns the folder, or it cannot be used. */
  readOnly: "taken" | "unusable" | undefined = undefined;
  private readonly nodes = new NodeRows((text) => this.sql(text));
  private results = new ResultRows((text) => this.sql(text));
  /** See `Header`. */
  private rows = 0;
  private opened!: Database;
  /** While it rests: the stamp that it left the file with. */
  private leftAs: Stamp | undefined;
  /** The file was changed, or taken, while it rested. */
  private isLost = false;
  private statements = new Map<string, Statement>();
  private release: (() => void) | undefined;
  private inode: number | undefined;
  private damaged = false;
  private warnedOfValue = false;

  constructor(
    readonly folder: string,
    private readonly warn: (message: string) => void,
  ) {
    this.open();
  }

  get file(): string {
    return path.join(this.folder, DATABASE_FILE);
  }

  /** Whether a new store would do better: the file is gone or damaged, or its owner has left. */
  shouldReopen(): boolean {
    this.wake();
    if (this.isLost) return true;
    if (this.readOnly === undefined) return this.damaged || this.currentInode() !== this.inode;
    if (this.readOnly === "unusable") return false;
    try {
      const release = this.lock();
      release?.();
      return release !== undefined;
    } catch {
      return true;
    }
  }

  /** Closes its files until it is next used. Windows lets nobody remove or move a folder that holds an open one. */
  rest(): void {
    if (this.readOnly !== undefined || this.damaged || this.leftAs !== undefined) return;
    this.statements = new Map();
    this.opened.close();
    this.leftAs = stampOf(this.file);
    this.release?.();
    this.release = undefined;
  }

  readGraph(): StoredGraph | undefined {
    const header = this.orDamaged(() => readHeader(this.db));
    this.rows = header?.rows ?? 0;
    return header;
  }

  readNodes(kind: string, visit: (node: StoredNode) => void): void {
    this.orDamaged(() => this.nodes.read(kind, visit));
  }

  readValue(kind: string, row: number): { value: StoredValue; size: number } | undefined {
    try {
      const bytes = this.results.read(kind, row);
      const [owner, value] = decode(bytes) as [number, StoredValue];
      if (owner !== row) throw new Error("it belongs to another node");
      return { value, size: bytes.length };
    } catch (error) {
      this.damaged ||= isDamage(error);
      if (!this.warnedOfValue && !this.isLost)
        this.warn(`a value in ${this.file} is damaged; rebuilding it`);
      this.warnedOfValue = true;
      return undefined;
    }
  }

  write(revision: Revision): number[] | undefined {
    const { nodes, results } = this;
    const { lastStored, removedNodes } = revision;
    const sizes: number[] = [];
    const rows = this.transaction(() => {
      const growth =
        nodes.remove(removedNodes) +
        results.remove(revision.removedValues) +
        nodes.write(revision.nodes, lastStored) +
        results.write(encoded(revision.values, sizes), lastStored);
      const header: Header = { ...revision.graph, rows: this.rows + growth };
      this.sql("REPLACE INTO meta VALUES ('graph', ?)").run(erase(header));
      if (removedNodes.length > 0 || growth < 0) this.db.exec("PRAGMA incremental_vacuum");
      return header.rows;
    });
    if (rows === undefined) return undefined;
    this.rows = rows;
    return sizes;
  }

  reset(reason: string): void {
    this.wake();
    if (!this.isLost) this.warn(`the cache ${this.file} is damaged (${reason}); rebuilding it`);
    this.opened.close();
    this.statements = new Map();
    this.results = new ResultRows((text) => this.sql(text));
    this.rows = 0;
    this.damaged = false;
    try {
      if (this.readOnly === undefined) removeDatabase(this.folder);
      this.opened = this.readOnly === undefined ? this.openOwned() : openEmpty();
    } catch (error) {
      this.giveUp(error);
    }
  }

  close(): void {
    try {
      if (this.leftAs === undefined) this.opened.close();
      if (this.damaged && this.readOnly === undefined) removeDatabase(this.folder);
    } finally {
      this.release?.();
      this.release = undefined;
    }
  }

  sql(text: string): Statement {
    const { db } = this;
    let statement = this.statements.get(text);
    if (statement === undefined) this.statements.set(text, (statement = db.prepare(text)));
    return statement;
  }

  /** Returns undefined, after a warning if that is news, when nothing could be written. */
  transaction<T>(write: () => T): T | undefined {
    this.wake();
    if (this.readOnly !== undefined || this.damaged) return undefined;
    try {
      return inTransaction(this.db, write);
    } catch (error) {
      this.damaged = error instanceof StoreDamaged || isDamage(error);
      if (!this.damaged && !(error as { code?: string }).code?.startsWith("SQLITE_")) throw error;
      const { message } = error as Error;
      if (this.damaged) this.warn(`the cache ${this.file} is damaged (${message}); rebuilding it`);
      else this.warn(`cannot write the cache ${this.file} (${message}); results are not kept`);
      return undefined;
    }
  }

  private get db(): Database {
    this.wake();
    return this.opened;
  }

  /** The engine knows its rows by number, so it can go on only with the very file that it left. */
  private wake(): void {
    const { leftAs } = this;
    if (leftAs === undefined) return;
    this.leftAs = undefined;
    try {
      const isUntouched = (): boolean =>
        sameStamp(stampOf(this.file), leftAs) && stampOf(`${this.file}-wal`).kind === null;
      this.release = isUntouched() ? this.lock() : undefined;
      if (this.release !== undefined && isUntouched()) return void (this.opened = this.openOwned());
    } catch {
      // A new store will say why.
    }
    this.release?.();
    this.release = undefined;
    this.isLost = true;
    this.readOnly = "taken";
    this.opened = openEmpty();
  }

  private open(): void {
    try {
      makeCacheFolder(this.folder);
      this.release = this.lock();
      if (this.release === undefined) {
        this.readOnly = "taken";
        this.opened = this.snapshotOrEmpty();
      } else {
        this.opened = this.openOwned();
      }
    } catch (error) {
      if (!isDamage(error) || this.release === undefined) return this.giveUp(error);
      this.opened = openEmpty();
      this.reset((error as Error).message);
    }
  }

  private openOwned(): Database {
    const db = openForWriting(this.folder);
    this.inode = this.currentInode();
    return db;
  }

  private giveUp(error: unknown): void {
    const newer = error instanceof NewerFormat;
    const outcome = newer ? "leaving it untouched" : "results are not kept";
    this.warn(`cannot use the cache ${this.file} (${(error as Error).message}); ${outcome}`);
    this.readOnly = "unusable";
    this.opened = newer || isDamage(error) ? openEmpty() : this.snapshotOrEmpty();
  }

  private snapshotOrEmpty(): Database {
    try {
      return openSnapshot(this.file);
    } catch {
      return openEmpty();
    }
  }

  private lock(): (() => void) | undefined {
    return tryLock(path.join(this.folder, "cache.lock"));
  }

  private currentInode(): number | undefined {
    try {
      return fs.statSync(this.file).ino;
    } catch {
      return undefined;
    }
  }

  private orDamaged<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw error instanceof StoreDamaged ? error : new StoreDamaged((error as Error).message);
    }
  }
}

/** Adds the length of each to `sizes`. */
function* encoded(values: Revision["values"], sizes: number[]): Iterable<OfKind<EncodedValue>> {
  for (const [kind, { row, value }] of values) {
    const bytes = encode([row, value]);
    sizes.push(bytes.length);
    yield [kind, { row, bytes }];
  }
}
