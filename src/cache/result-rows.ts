/**
 * The nodes' values in the database, loose or packed. A pack is the number of its values, then for
 * each the row and the length in little-endian 32-bit words, and then their bytes.
 */
import { BoundedMap } from "../query/bounded-map.js";
import { StoreDamaged } from "../query/store.js";
import { PackedTable, type Sql } from "./packed-table.js";
import { seal, SHORT_BYTES, unseal } from "./seal.js";

export interface EncodedValue {
  readonly row: number;
  readonly bytes: Buffer;
}

/** Neighbours are mostly read together. */
const UNPACKED_BYTES = 2 << 20;

export class ResultRows extends PackedTable<EncodedValue> {
  private readonly unpacked = new BoundedMap<string, Buffer>(UNPACKED_BYTES);

  constructor(sql: Sql) {
    super(sql, "results", 32, 8);
  }

  /** Throws if it is missing or damaged. */
  read(kind: string, row: number): Buffer {
    const loose = this.sql("SELECT value FROM results WHERE id = ?").pluck().get(row);
    if (loose !== undefined) return unseal(loose);
    const block = this.blockOf(row);
    const id = `${block} ${kind}`;
    const pack = this.unpacked.get(id) ?? this.readPack(kind, block);
    const [found] = pack ? valuesIn(pack, row) : [];
    if (!found) throw new Error("it is missing");
    this.unpacked.set(id, pack!, pack!.length);
    return found.bytes;
  }

  /** What a damaged one held is computed again when it is missed. */
  protected override takePack(kind: string, block: number): EncodedValue[] | undefined {
    this.unpacked.delete(`${block} ${kind}`);
    try {
      return super.takePack(kind, block);
    } catch (error) {
      if (error instanceof StoreDamaged) return [];
      throw error;
    }
  }

  /** To read one value, all of its pack must be unpacked. */
  protected override fitsInPack({ bytes }: EncodedValue): boolean {
    return bytes.length <= SHORT_BYTES;
  }

  protected pack(values: readonly EncodedValue[]): Buffer {
    const head = Buffer.allocUnsafe(4 + 8 * values.length);
    let at = head.writeUInt32LE(values.length, 0);
    for (const { row, bytes } of values)
      at = head.writeUInt32LE(bytes.length, head.writeUInt32LE(row, at));
    return Buffer.concat([head, ...values.map(({ bytes }) => bytes)]);
  }

  protected unpack(pack: Buffer): EncodedValue[] {
    return valuesIn(pack);
  }

  protected writeLoose(_kind: string, { row, bytes }: EncodedValue): number {
    const value = seal(bytes);
    if (this.sql("UPDATE results SET value = ? WHERE id = ?").run(value, row).changes > 0) return 0;
    return this.sql("INSERT INTO results VALUES (?, ?)").run(row, value).changes;
  }
}

function valuesIn(pack: Buffer, onlyRow?: number): EncodedValue[] {
  const values: EncodedValue[] = [];
  const headEnd = 4 + 8 * pack.readUInt32LE(0);
  for (let at = 4, start = headEnd; at < headEnd; at += 8) {
    const row = pack.readUInt32LE(at);
    const end = start + pack.readUInt32LE(at + 4);
    if (row === (onlyRow ?? row)) values.push({ row, bytes: pack.subarray(start, end) });
    start = end;
  }
  return values;
}
