/** The outlines of large texts, since after an undo the answer waits for little but the outline. */
import v8 from "node:v8";
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import { BoundedMap } from "../../query/bounded-map.js";
import type { Outline } from "./model.js";
import { outlineOf } from "./outline.js";

/** A smaller text is outlined in about ten milliseconds. */
const LARGE_CHARACTERS = 100_000;
const MAX_BYTES = 8 << 20;

export class RecentOutlines {
  /** Serialized, by file and text. */
  private readonly kept = new BoundedMap<string, Buffer>(MAX_BYTES);

  outline(file: string, text: string): Outline {
    if (text.length < LARGE_CHARACTERS) return outlineOf(file, text);
    const key = fingerprintOf([file, text]);
    const known = this.kept.get(key);
    if (known) return v8.deserialize(known) as Outline;
    const outline = outlineOf(file, text);
    // Once the outline has been sent.
    setImmediate(() => {
      const serialized = v8.serialize(outline);
      this.kept.set(key, serialized, serialized.length);
    });
    return outline;
  }
}
