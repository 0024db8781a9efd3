/** The outlines of large texts, since after an undo the answer waits for little but the outline. */
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import { BoundedMap } from "../../query/bounded-map.js";
import { NO_SHORT_HASHES } from "./model.js";
import { outlineOf } from "./outline.js";
import { packOutline } from "./packing.js";
import type { ParseJob } from "./parser.js";
import { renumbered } from "./source-order.js";

/** A smaller text is outlined in about ten milliseconds. */
const LARGE_CHARACTERS = 100_000;
const MAX_BYTES = 8 << 20;

export class RecentOutlines {
  /** By file and text. */
  private readonly kept = new BoundedMap<string, Uint8Array>(MAX_BYTES);

  outline(job: ParseJob): Uint8Array {
    if (job.text.length < LARGE_CHARACTERS) return packedOutlineOf(job);
    const key = fingerprintOf(job);
    const packed = this.kept.get(key) ?? packedOutlineOf(job);
    this.kept.set(key, packed, packed.length);
    return packed;
  }
}

/** Numbered as for a file that had none before. */
export function packedOutlineOf({ file, text, hasShortHashes }: ParseJob): Uint8Array {
  const outline = renumbered(outlineOf(file, text), new Map());
  return packOutline(hasShortHashes ? outline : { ...outline, shortHashes: NO_SHORT_HASHES });
}
