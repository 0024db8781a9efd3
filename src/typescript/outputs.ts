/**
 * Brings a build's outputs on the disk in line with the graph. A file that already holds the right
 * bytes is not touched. A file that is no longer an output is removed only if we wrote it, and it
 * still holds what we wrote.
 */
import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../depgraph/fingerprint.js";
import { bytesOf, isTooRecent, stampOf, stampText } from "../files/observe.js";
import type { Host } from "../frontend/language.js";
import type { PendingOutput } from "./project-run.js";

const NO_STAMP = "- ";

export class OutputWriter {
  /** For each build, its outputs: a stamp if one can be trusted, then the hash. */
  private readonly manifests = new Map<string, Map<string, string>>();

  constructor(private readonly host: Host) {}

  /** What a build has written, and not yet removed: the hash of each file. */
  written(owner: string): Map<string, string> {
    const hashes = new Map<string, string>();
    this.manifestOf(owner).forEach((entry, file) => hashes.set(file, hashIn(entry)));
    return hashes;
  }

  /** Returns the files that it removed. A file may pass from one of these builds to another. */
  async write(builds: ReadonlyMap<string, readonly PendingOutput[]>): Promise<string[]> {
    const all = new Set([...builds.values()].flat().map(({ file }) => file));
    const removed: string[] = [];
    for (const [owner, outputs] of builds)
      removed.push(...(await this.writeOne(owner, outputs, all)));
    return removed;
  }

  private manifestOf(owner: string): Map<string, string> {
    if (!this.manifests.has(owner)) this.manifests.set(owner, this.host.readStamps(owner));
    return this.manifests.get(owner)!;
  }

  private async writeOne(
    owner: string,
    outputs: readonly PendingOutput[],
    kept: ReadonlySet<string>,
  ): Promise<string[]> {
    const { paths } = this.host.disk;
    const manifest = this.manifestOf(owner);
    const changes = new Map<string, string | undefined>();
    const record = (file: string, entry: string | undefined): void => {
      if (manifest.get(file) === entry) return;
      changes.set(file, entry);
      if (entry === undefined) manifest.delete(file);
      else manifest.set(file, entry);
    };

    const removed: string[] = [];
    try {
      for (const { file, hash, text } of outputs) {
        const target = paths.pathOf(file);
        const held = holds(target, hash, manifest.get(file));
        if (held === undefined) writeAtomically(target, await text());
        record(file, held ?? NO_STAMP + hash);
      }
      const current = new Set(outputs.map(({ file }) => file));
      for (const [file, entry] of manifest) {
        if (current.has(file)) continue;
        if (!kept.has(file) && holds(paths.pathOf(file), hashIn(entry), undefined)) {
          removeWithEmptyFolders(paths.pathOf(file), paths.root);
          removed.push(file);
        }
        record(file, undefined);
      }
    } finally {
      this.host.writeStamps(owner, changes);
    }
    return removed;
  }
}

function hashIn(entry: string): string {
  return entry.slice(entry.lastIndexOf(" ") + 1);
}

/** If the file holds bytes of this hash, the manifest's entry for it. */
function holds(file: string, hash: string, entry: string | undefined): string | undefined {
  const now = Date.now();
  const stamp = stampOf(file);
  const stamped = stampText(stamp) + hash;
  if (stamp.isRegular && entry === stamped) return entry;
  const bytes = bytesOf(file, stamp);
  if (bytes === undefined || hashOf(bytes) !== hash) return undefined;
  return isTooRecent(stamp, now) ? NO_STAMP + hash : stamped;
}

function writeAtomically(file: string, text: string): void {
  const partial = path.join(path.dirname(file), `.regreen-${process.pid}.tmp`);
  try {
    const old = fs.statSync(file, { throwIfNoEntry: false });
    if (old === undefined) fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(partial, text);
    // tsc writes in place, which keeps a script executable.
    if (old?.isFile()) fs.chmodSync(partial, old.mode);
    fs.renameSync(partial, file);
  } catch (error) {
    if (fs.existsSync(partial)) fs.rmSync(partial);
    throw new Error(`cannot write ${file}: ${(error as Error).message}`, { cause: error });
  }
}

function removeWithEmptyFolders(file: string, root: string): void {
  fs.rmSync(file);
  try {
    for (
      let folder = path.dirname(file);
      !`${root}/`.startsWith(`${folder}/`);
      folder = path.dirname(folder)
    ) {
      fs.rmdirSync(folder);
    }
  } catch {
    // It holds something else.
  }
}
