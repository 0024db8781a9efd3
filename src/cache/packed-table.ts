/**
 * A table whose rows may be packed. A row for each node would take most of the time of a large save
 * and of a restart, and four times the room. So where a save writes many rows of one kind that lie in
 * one block of ids, they go into one compressed blob. A small save writes loose rows, and leaves the
 * packs alone: a loose row stands in the place of a packed one.
 */
import type { OfKind } from "../query/store.js";
import { seal, unseal } from "./seal.js";
import type { Statement } from "./sqlite.js";

export type Sql = (text: string) => Statement;

interface Row {
  readonly row: number;
}

export abstract class PackedTable<T extends Row> {
  constructor(
    protected readonly sql: Sql,
    private readonly name: "nodes" | "results",
    private readonly blockSize: number,
    /** A block of which a save writes fewer rows is not worth packing again. */
    private readonly packedFrom: number,
  ) {}

  /**
   * Returns by how many rows the database has grown.
   * @param items By kind, and then by row.
   * @param lastStored No later row is in the store yet.
   */
  write(items: Iterable<OfKind<T>>, lastStored: number): number {
    let growth = 0;
    for (const { kind, block, run } of this.blocksOf(items)) {
      const fitting = run.filter((item) => this.fitsInPack(item));
      const isPacked = fitting.length >= this.packedFrom;
      if (isPacked) {
        growth += this.repack(kind, block, fitting, fitting, block > this.blockOf(lastStored));
        growth += this.removeLoose(fitting.filter(({ row }) => row <= lastStored));
      }
      for (const item of run)
        if (!isPacked || !this.fitsInPack(item)) growth += this.writeLoose(kind, item);
    }
    return growth;
  }

  /** As `write`. */
  remove(rows: Iterable<OfKind<Row>>): number {
    let growth = 0;
    for (const { kind, block, run } of this.blocksOf(rows))
      growth += this.repack(kind, block, run, []) + this.removeLoose(run);
    return growth;
  }

  protected abstract pack(items: readonly T[]): Buffer;

  protected abstract unpack(bytes: Buffer): T[];

  /** Returns 1 if the row is new, and else 0. */
  protected abstract writeLoose(kind: string, item: T): number;

  protected fitsInPack(_item: T): boolean {
    return true;
  }

  protected blockOf(row: number): number {
    return Math.floor(row / this.blockSize);
  }

  /** Throws if the pack is damaged. */
  protected readPack(kind: string, block: number): Buffer | undefined {
    const select = this.sql("SELECT data FROM packs WHERE part = ? AND kind = ? AND block = ?");
    const data = select.pluck().get(this.name, kind, block);
    return data === undefined ? undefined : unseal(data);
  }

  /** The rows of a pack that may be about to be written. */
  protected takePack(kind: string, block: number): T[] | undefined {
    const bytes = this.readPack(kind, block);
    return bytes && this.unpack(bytes);
  }

  private repack(
    kind: string,
    block: number,
    gone: readonly Row[],
    added: readonly T[],
    isNew = false,
  ): number {
    const before = isNew ? undefined : this.takePack(kind, block);
    const rows = new Set(before && gone.map(({ row }) => row));
    const kept = before?.filter(({ row }) => !rows.has(row)) ?? [];
    if (added.length === 0 && kept.length > 0 && kept.length === before?.length) return 0;
    const items = [...kept, ...added].toSorted((a, b) => a.row - b.row);
    if (items.length === 0) {
      const remove = this.sql("DELETE FROM packs WHERE part = ? AND kind = ? AND block = ?");
      return -remove.run(this.name, kind, block).changes;
    }
    const data = seal(this.pack(items));
    this.sql("REPLACE INTO packs VALUES (?, ?, ?, ?)").run(this.name, kind, block, data);
    return before ? 0 : 1;
  }

  private removeLoose(rows: readonly Row[]): number {
    if (rows.length === 0) return 0;
    const remove = `DELETE FROM ${this.name} WHERE id IN (SELECT value FROM json_each(?))`;
    return -this.sql(remove).run(JSON.stringify(rows.map(({ row }) => row))).changes;
  }

  private *blocksOf<R extends Row>(
    items: Iterable<OfKind<R>>,
  ): Iterable<{ kind: string; block: number; run: R[] }> {
    let current: { kind: string; block: number; run: R[] } | undefined;
    for (const [kind, item] of items) {
      const block = this.blockOf(item.row);
      if (current?.kind !== kind || current.block !== block) {
        if (current) yield current;
        current = { kind, block, run: [] };
      }
      current.run.push(item);
    }
    if (current) yield current;
  }
}
