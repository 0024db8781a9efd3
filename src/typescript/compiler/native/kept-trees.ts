/**
 * Syntax trees from one program to the next. A change to a central type takes the fingerprints of most
 * files again, and the compiler is slow to send their trees. They are too large for the daemon's memory,
 * and to compress them would take longer than all else that is done with them. So they lie in a file
 * that has no name, and goes with the process. If that cannot be written, nothing is kept.
 */
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

interface Place {
  readonly nodeId: string;
  readonly start: number;
  readonly length: number;
}

/** Beyond this, all is forgotten, and the file is filled again from its start. */
const MAX_BYTES = 256 << 20;

/** For one process of the compiler, and by the name of each file. */
export class KeptTrees {
  private readonly places = new Map<string, Place>();
  /** Null once it has failed, or is closed. */
  private descriptor: number | null | undefined;
  private end = 0;

  constructor(private readonly folder: string) {}

  has(name: string): boolean {
    return this.places.has(name);
  }

  /** The encoded tree, if it is of that very parse. */
  get(name: string, nodeId: string | undefined): Buffer | undefined {
    const place = this.places.get(name);
    if (place === undefined || place.nodeId !== nodeId) return undefined;
    const { start, length } = place;
    const data = Buffer.allocUnsafe(length);
    return this.moves(length, (file) => fs.readSync(file, data, 0, length, start))
      ? data
      : undefined;
  }

  keep(name: string, nodeId: string, data: Buffer): void {
    const { length } = data;
    if (this.end + length > MAX_BYTES) {
      this.places.clear();
      this.end = 0;
    }
    if (!this.moves(length, (file) => fs.writeSync(file, data, 0, length, this.end))) return;
    this.places.set(name, { nodeId, start: this.end, length });
    this.end += length;
  }

  close(): void {
    const { descriptor } = this;
    this.descriptor = null;
    this.places.clear();
    if (typeof descriptor === "number") fs.close(descriptor, () => {});
  }

  /** Whether so many bytes were read or written. */
  private moves(length: number, transfer: (descriptor: number) => number): boolean {
    try {
      if (this.descriptor === undefined) {
        const file = path.join(this.folder, `regreen-trees-${randomUUID()}`);
        this.descriptor = fs.openSync(file, "wx+", 0o600);
        fs.unlinkSync(file);
      }
      if (this.descriptor !== null && transfer(this.descriptor) === length) return true;
    } catch {
      // The disk is full, or the folder is gone. The compiler still has every tree.
    }
    this.close();
    return false;
  }
}
