/**
 * A revision looks at each path when it is first asked, so a folder and a file in it may be seen at
 * different moments. A result that was made from the one must then not rest on the other.
 */
import type { Disk, Entry } from "./disk.js";

export class Contradictions {
  /** `Disk.observations`, when there last were none. */
  private clearAt = 0;

  constructor(private readonly disk: Disk) {}

  /** A path that was seen otherwise than its folder has it, because one of them has changed. */
  find(): string | undefined {
    const { disk } = this;
    if (disk.observations === this.clearAt) return undefined;
    const listed = new Map<Entry, ReadonlySet<string>>();
    const disagree = (folder: Entry, name: string, { stamp, realPath }: Entry): boolean => {
      if (folder.listing && !listed.has(folder)) listed.set(folder, new Set(folder.listing.files));
      if (listed.get(folder)?.has(name) === !stamp.isRegular) return true;
      if (realPath === undefined || folder.realPath === undefined || stamp.isLink) return false;
      return realPath !== disk.paths.keyOf(`${disk.paths.pathOf(folder.realPath)}/${name}`);
    };
    const found = disk.keys().find((key) => {
      const entry = disk.known(key)!;
      const cut = key.lastIndexOf("/");
      const folder = disk.known(cut < 0 ? "." : key.slice(0, cut));
      // Without a change, they differ in the case of the name, or the folder cannot be read.
      return (
        folder !== undefined &&
        disagree(folder, key.slice(cut + 1), entry) &&
        (disk.isOutdated(entry) || disk.isOutdated(folder))
      );
    });
    if (found === undefined) this.clearAt = disk.observations;
    return found;
  }
}
