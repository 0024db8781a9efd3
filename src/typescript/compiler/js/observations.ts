/** Holds the worker, which reads the disk by itself, to the disk as the revision sees it. */
import type { Disk } from "../../../files/disk.js";
import { decodeText } from "../../../files/text.js";
import type { Probes } from "../probes.js";
import type { Observations, Texts } from "./messages.js";

/** Adds to `probes` what the revision says of these paths. Returns those that the worker saw otherwise. */
export function adopt(observed: Observations, disk: Disk, probes: Probes): string[] {
  const differing: string[] = [];
  const compare = <T>(
    seen: Map<string, T>,
    known: Map<string, T>,
    ask: (key: string) => T,
  ): void => {
    for (const [key, theirs] of seen) {
      const ours = ask(key);
      known.set(key, ours);
      if (ours !== theirs && JSON.stringify(ours) !== JSON.stringify(theirs)) differing.push(key);
    }
  };
  compare(observed.kinds, probes.kinds, (key) => disk.kind(key));
  compare(observed.reads, probes.reads, (key) => disk.hash(key));
  compare(observed.listings, probes.listings, (key) => disk.listing(key));
  compare(observed.realPaths, probes.realPaths, (key) => disk.realPath(key));
  for (const key of differing) disk.distrust(key);
  return differing;
}

/** The revision's texts of these files. By default, of those that the disk itself may not hold. */
export function textsOf(disk: Disk, keys: readonly string[] = disk.unreliableKeys()): Texts {
  const texts = new Map<string, { hash: string; text: string }>();
  for (const key of keys) {
    const bytes = disk.read(key);
    if (bytes !== undefined) texts.set(key, { hash: disk.hash(key)!, text: decodeText(bytes) });
  }
  return texts;
}
