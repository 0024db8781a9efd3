/** What one sweep has learned of folders. Paths share them, so each is looked at once. */
import { isTooRecent, realPathOf, type Stamp, stampOf } from "./observe.js";

export class Folders {
  private readonly stamps = new Map<string, Stamp | undefined>();
  private readonly realPaths = new Map<string, string>();

  /** The stamp of a path's folder, unless that is too recent to vouch for what is in it. */
  settledStampAbove(path: string): Stamp | undefined {
    const folder = path.slice(0, path.lastIndexOf("/")) || "/";
    if (!this.stamps.has(folder)) {
      const now = Date.now();
      const stamp = stampOf(folder);
      this.stamps.set(folder, isTooRecent(stamp, now) ? undefined : stamp);
    }
    return this.stamps.get(folder);
  }

  /** Resolving a path costs a system call for each of its parts. */
  realPathOf(path: string, stamp: Stamp): string {
    // Elsewhere the real path also mends the case of the last part.
    if (!stamp.isRegular || stamp.isLink || process.platform !== "linux") return realPathOf(path);
    const cut = path.lastIndexOf("/");
    const folder = path.slice(0, cut);
    let real = this.realPaths.get(folder);
    if (real === undefined) this.realPaths.set(folder, (real = realPathOf(folder)));
    return real + path.slice(cut);
  }
}
