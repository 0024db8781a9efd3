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

  /** Returns the files that it removed. */
  async write(owner: string, outputs: readonly PendingOutput[]): Promise<string[]> {
    const { paths } = this.host.disk;
    const manifest = this.manifests.get(owner) ?? this.host.readStamps(owner);
    this.manifests.set(owner, manifest);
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
        if (holds(paths.pathOf(file), entry.slice(entry.lastIndexOf(" ") + 1), undefined)) {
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
