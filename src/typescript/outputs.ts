/**
 * Brings a build's outputs on the disk in line with the graph. A file that already holds the right
 * bytes is not touched. A file that is no longer an output is removed only if we wrote it, and it
 * still holds what we wrote.
 */
import { hashOf } from "../depgraph/fingerprint.js";
import { bytesOf, isTooRecent, stampOf, stampText, withSlashes } from "../files/observe.js";
import { discard, isWritable, removeWithEmptyFolders, writeInPlace } from "../files/write.js";
import type { Host } from "../frontend/language.js";
import { Neighbours } from "./build-info.js";
import type { PendingOutput } from "./project-run.js";

export interface Build {
  /** Names the list of what it has written. */
  readonly owner: string;
  readonly outputs: readonly PendingOutput[];
  /** The paths of the files in which tsc may have noted what these outputs hold. */
  readonly buildInfo: () => Promise<readonly string[]>;
}

export interface Failure {
  readonly build: Build;
  readonly path: string;
  readonly error: NodeJS.ErrnoException;
}

export interface Written {
  readonly removed: string[];
  readonly failures: Failure[];
}

/** One call of `write`. */
interface Pass extends Written {
  readonly umask: number | undefined;
  /** The builds whose outputs have begun to change. */
  readonly disturbed: Set<Build>;
  readonly neighbours: Neighbours;
  /** By owner, the entries of its manifest that are to be stored. */
  readonly changes: Map<string, Map<string, string | undefined>>;
}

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

  /** A file may pass from one of these builds to another. */
  async write(builds: readonly Build[], umask: number | undefined): Promise<Written> {
    const pass: Pass = {
      umask,
      removed: [],
      failures: [],
      disturbed: new Set(),
      neighbours: new Neighbours(this.host.disk.paths.root),
      changes: new Map(builds.map(({ owner }) => [owner, new Map()])),
    };
    const all = new Set(builds.flatMap(({ outputs }) => outputs.map(({ file }) => file)));
    try {
      // Removals come first. On a disk that ignores case, an old name may lead to a new output.
      for (const build of builds) await this.removeOld(build, all, pass);
      for (const build of builds) await this.writeNew(build, pass);
      for (const build of builds)
        if (pass.changes.get(build.owner)!.size > 0) await this.noteBuildInfo(build);
    } finally {
      for (const [owner, changes] of pass.changes) this.host.writeStamps(owner, changes);
    }
    return pass;
  }

  private manifestOf(owner: string): Map<string, string> {
    if (!this.manifests.has(owner)) this.manifests.set(owner, this.host.readStamps(owner));
    return this.manifests.get(owner)!;
  }

  private async removeOld(build: Build, kept: ReadonlySet<string>, pass: Pass): Promise<void> {
    const { paths } = this.host.disk;
    const current = new Set(build.outputs.map(({ file }) => file));
    for (const [file, entry] of this.manifestOf(build.owner)) {
      if (current.has(file)) continue;
      const path = paths.pathOf(file);
      if (!kept.has(file) && holds(path, hashIn(entry), undefined)) {
        await this.disturb(build, pass);
        for (const info of pass.neighbours.thatMayClaim(path))
          attempt(build, info, pass, () => discard(info));
        try {
          removeWithEmptyFolders(path, paths.root);
          pass.removed.push(file);
        } catch (error) {
          // tsc would have left it too. It stays on the list, and so stays hidden from other projects.
          this.host.log(`cannot remove an outdated output: ${error}`);
          continue;
        }
      }
      this.record(build, file, undefined, pass);
    }
  }

  private async writeNew(build: Build, pass: Pass): Promise<void> {
    const manifest = this.manifestOf(build.owner);
    for (const { file, hash, text } of build.outputs) {
      const path = this.host.disk.paths.pathOf(file);
      // tsc writes each, and so complains of one that is read-only whatever it holds.
      const held = isWritable(path) ? holds(path, hash, manifest.get(file)) : undefined;
      if (held === undefined) {
        const content = await text();
        await this.disturb(build, pass);
        if (!attempt(build, path, pass, () => writeInPlace(path, content, pass.umask))) continue;
      }
      this.record(build, file, held ?? NO_STAMP + hash, pass);
    }
  }

  /** tsc trusts its build information and never looks at an output, so that must go before any changes. */
  private async disturb(build: Build, pass: Pass): Promise<void> {
    if (pass.disturbed.has(build)) return;
    pass.disturbed.add(build);
    const { paths } = this.host.disk;
    const earlier = [...this.manifestOf(placesOwner(build)).keys()].map((key) => paths.pathOf(key));
    for (const path of new Set([...(await build.buildInfo()), ...earlier]))
      attempt(build, path, pass, () => discard(path));
  }

  /** The options may change, and later change back. */
  private async noteBuildInfo(build: Build): Promise<void> {
    const owner = placesOwner(build);
    const known = this.manifestOf(owner);
    const keys = (await build.buildInfo()).map((path) =>
      this.host.disk.paths.keyOf(withSlashes(path)),
    );
    const added = new Map(keys.filter((key) => !known.has(key)).map((key) => [key, NO_STAMP]));
    for (const [key, entry] of added) known.set(key, entry);
    this.host.writeStamps(owner, added);
  }

  private record({ owner }: Build, file: string, entry: string | undefined, pass: Pass): void {
    const manifest = this.manifestOf(owner);
    if (manifest.get(file) === entry) return;
    pass.changes.get(owner)!.set(file, entry);
    if (entry === undefined) manifest.delete(file);
    else manifest.set(file, entry);
  }
}

/** Names the list of the places where its build information may be. */
function placesOwner({ owner }: Build): string {
  return `${owner} build info`;
}

function attempt(build: Build, path: string, { failures }: Pass, write: () => void): boolean {
  try {
    write();
    return true;
  } catch (error) {
    failures.push({ build, path, error: error as NodeJS.ErrnoException });
    return false;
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
