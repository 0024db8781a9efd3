/**
 * The engine's store, in SQLite. A cache must never stand between a user and an answer, so no
 * method here throws on a bad disk: it warns, and the engine computes what it cannot load.
 *
 * One process at a time owns a cache folder. Any other reads a snapshot and writes nothing.
 */
import fs from "node:fs";
import path from "node:path";
import type { Statement } from "better-sqlite3";
import {
  type Revision,
  type Store,
  StoreDamaged,
  type StoredGraph,
  type StoredNode,
  type StoredValue,
} from "../query/store.js";
import {
  type Database,
  DATABASE_FILE,
  isDamage,
  NewerFormat,
  openEmpty,
  openForWriting,
  openSnapshot,
  removeDatabase,
  tryLock,
} from "./database.js";
import { erase, restore } from "./erase.js";
import { encodeKey, encodeNode, NODE_PAGE, readNodes } from "./node-record.js";
import { Scratch } from "./scratch.js";

export class SqliteStore implements Store {
  /** Why nothing is written: another process owns the folder, or it cannot be used. */
  readOnly: "taken" | "unusable" | undefined = undefined;
  private readonly room = new Scratch();
  private db!: Database;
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

  readGraph(): StoredGraph | undefined {
    return this.orDamaged(() => {
      const row = this.sql("SELECT value FROM meta WHERE name = 'graph'").pluck().get();
      if (row !== undefined) return restore(row) as StoredGraph;
      if (this.sql("SELECT 1 FROM nodes LIMIT 1").get()) throw new Error("its header is missing");
      return undefined;
    });
  }

  readNodes(kind: string, visit: (node: StoredNode) => void): void {
    this.orDamaged(() => readNodes(this.sql(NODE_PAGE), kind, visit));
  }

  readValue(row: number): { value: StoredValue; size: number } | undefined {
    try {
      const bytes = this.sql("SELECT value FROM results WHERE id = ?").pluck().get(row) as Buffer;
      const [owner, value] = restore(bytes) as [number, StoredValue];
      if (owner !== row) throw new Error("it belongs to another node");
      return { value, size: bytes.length };
    } catch (error) {
      this.damaged ||= isDamage(error);
      if (!this.warnedOfValue) this.warn(`a value in ${this.file} is damaged; rebuilding it`);
      this.warnedOfValue = true;
      return undefined;
    }
  }

  write(revision: Revision): number[] | undefined {
    return this.transaction(() => {
      for (const row of revision.removed) {
        this.sql("DELETE FROM nodes WHERE id = ?").run(row);
        this.sql("DELETE FROM results WHERE id = ?").run(row);
      }
      const insert = this.sql("INSERT INTO nodes VALUES (?, ?, unhex(?), ?, ?)");
      for (const { kind, hash, node } of revision.added) {
        insert.run(node.row, kind, hash, encodeKey(node.key), encodeNode(node, this.room));
      }
      const update = this.sql("UPDATE nodes SET record = ? WHERE id = ?");
      for (const node of revision.updated) update.run(encodeNode(node, this.room), node.row);
      this.sql("REPLACE INTO meta VALUES ('graph', ?)").run(erase(revision.graph));
      const sizes = revision.values.map(({ row, value }) => this.writeValue(row, value));
      if (revision.removed.length > 0) this.db.pragma("incremental_vacuum");
      return sizes;
    });
  }

  reset(reason: string): void {
    this.warn(`the cache ${this.file} is damaged (${reason}); rebuilding it`);
    this.db.close();
    this.statements = new Map();
    this.damaged = false;
    try {
      if (this.readOnly === undefined) removeDatabase(this.folder);
      this.db = this.readOnly === undefined ? this.openOwned() : openEmpty();
    } catch (error) {
      this.giveUp(error);
    }
  }

  close(): void {
    try {
      this.db.close();
      if (this.damaged && this.readOnly === undefined) removeDatabase(this.folder);
    } finally {
      this.release?.();
      this.release = undefined;
    }
  }

  sql(text: string): Statement {
    let statement = this.statements.get(text);
    if (statement === undefined) this.statements.set(text, (statement = this.db.prepare(text)));
    return statement;
  }

  /** Returns undefined, after a warning if that is news, when nothing could be written. */
  transaction<T>(write: () => T): T | undefined {
    if (this.readOnly !== undefined || this.damaged) return undefined;
    try {
      return this.db.transaction(write)();
    } catch (error) {
      if (!(error as { code?: string }).code?.startsWith("SQLITE_")) throw error;
      this.damaged = isDamage(error);
      const { message } = error as Error;
      if (this.damaged) this.warn(`the cache ${this.file} is damaged (${message}); rebuilding it`);
      else this.warn(`cannot write the cache ${this.file} (${message}); results are not kept`);
      return undefined;
    }
  }

  private writeValue(row: number, value: StoredValue | undefined): number {
    if (value === undefined) {
      this.sql("DELETE FROM results WHERE id = ?").run(row);
      return 0;
    }
    const bytes = erase([row, value], this.room);
    this.sql("REPLACE INTO results VALUES (?, ?)").run(row, bytes);
    return bytes.length;
  }

  private open(): void {
    try {
      fs.mkdirSync(path.dirname(this.folder), { recursive: true });
      fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      this.release = this.lock();
      if (this.release === undefined) {
        this.readOnly = "taken";
        this.db = this.snapshotOrEmpty();
      } else {
        this.db = this.openOwned();
      }
    } catch (error) {
      if (!isDamage(error) || this.release === undefined) return this.giveUp(error);
      this.db = openEmpty();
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
    this.db = newer || isDamage(error) ? openEmpty() : this.snapshotOrEmpty();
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
