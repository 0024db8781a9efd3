/** The outlines of large texts, since after an undo the answer waits for little but the outline. */
import v8 from "node:v8";
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import type { Outline } from "./model.js";
import { outlineOf } from "./outline.js";

/** A smaller text is outlined in about ten milliseconds. */
const LARGE_CHARACTERS = 100_000;
const MAX_BYTES = 8 << 20;

export class RecentOutlines {
  /** Serialized, by file and text. The least recently used first. */
  private readonly kept = new Map<string, Buffer>();
  private bytes = 0;

  outline(file: string, text: string): Outline {
    if (text.length < LARGE_CHARACTERS) return outlineOf(file, text);
    const key = fingerprintOf([file, text]);
    const known = this.kept.get(key);
    if (known) {
      this.kept.delete(key);
      this.kept.set(key, known);
      return v8.deserialize(known) as Outline;
    }
    const outline = outlineOf(file, text);
    // Once the outline has been sent.
    setImmediate(() => this.keep(key, v8.serialize(outline)));
    return outline;
  }

  private keep(key: string, serialized: Buffer): void {
    if (this.kept.has(key)) return;
    this.kept.set(key, serialized);
    this.bytes += serialized.length;
    for (const [oldest, { length }] of this.kept) {
      if (this.bytes <= MAX_BYTES) return;
      this.kept.delete(oldest);
      this.bytes -= length;
    }
  }
}
