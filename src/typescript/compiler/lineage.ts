/**
 * Keeps one project's snapshot in step with the disk.
 *
 * The checker is never trusted to work out what a change means. If only the text of source files
 * differs from what it was told, it updates its program in place. On any other difference it
 * builds the program anew, from the files that it has already parsed.
 */
import type { CreateSnapshotResponse } from "typescript/proto";
import type { Host } from "../../daemon/frontend.js";
import type { BuiltFiles } from "./built-files.js";
import type { Connection } from "./native/connection.js";
import { type CheckerFileSystem, Probes } from "./native/file-system.js";
import { type Handle, Program } from "./program.js";
import { Resolver } from "./native/resolver.js";

export interface ProgramSpec {
  /** Differs whenever the root files, the options or the references do. */
  readonly id: string;
  readonly request: () => object;
  readonly hasReferences: boolean;
  readonly built: BuiltFiles;
}

interface Difference {
  readonly changed: string[];
  readonly created: string[];
  readonly deleted: string[];
  /** More than the text of source files differs. */
  structural: boolean;
}

const FEW_FILES = 50;
/** Probes pile up, so that some are no longer needed. Starting afresh drops those. */
const MAX_REBUILDS = 200;

export class Lineage {
  /** Paths that have changed since the last `sync`. */
  readonly pending: Set<string> = new Set();
  program: Program | undefined;
  spec: ProgramSpec | undefined;
  resolver: Resolver = new Resolver();
  private programId = "";
  private rebuilds = 0;

  constructor(
    private readonly connection: Connection,
    private readonly files: CheckerFileSystem,
    private readonly host: Host,
  ) {}

  /** Not to be called again before it has ended. */
  async sync(spec: ProgramSpec): Promise<Program> {
    const old = this.program;
    const difference = old && this.differenceFrom(old, spec);
    this.pending.clear();
    if (old && !difference) return old;
    this.program = undefined;
    this.spec = spec;
    try {
      // A snapshot keeps the configurations of referenced projects, and their lists of files.
      const afresh =
        difference?.structural && (spec.hasReferences || ++this.rebuilds > MAX_REBUILDS);
      const updated = old && !afresh ? await this.update(old, spec, difference!) : undefined;
      return (this.program = updated ?? (await this.create(spec)));
    } finally {
      if (old) this.release(old.handle);
    }
  }

  /** Whether the checker would have to do no more than read these source files again. */
  onlyTextsChanged(): string[] | undefined {
    const difference = this.program && this.differenceFrom(this.program, this.spec!);
    return difference && !difference.structural ? difference.changed : undefined;
  }

  close(): void {
    if (this.program) this.release(this.program.handle);
    this.program = undefined;
  }

  private differenceFrom(old: Program, spec: ProgramSpec): Difference | undefined {
    const { disk } = this.host;
    const structural = spec.id !== this.spec!.id;
    const difference: Difference = { changed: [], created: [], deleted: [], structural };
    for (const key of this.pending) {
      const { kinds, reads, listings, realPaths } = old.probes;
      const read = reads.has(key) ? reads.get(key) : this.files.stray.reads.get(key);
      const hash = read === undefined ? read : disk.hash(key);
      if (hash !== read || (read !== undefined && !reads.has(key))) {
        difference[hash === null ? "deleted" : read === null ? "created" : "changed"].push(key);
        difference.structural ||= !hash || !read || key.endsWith(".json");
      }
      difference.structural ||=
        (kinds.has(key) && kinds.get(key) !== disk.kind(key)) ||
        (realPaths.has(key) && realPaths.get(key) !== disk.realPath(key)) ||
        (listings.has(key) && listings.get(key) !== disk.listing(key));
    }
    if (spec.built !== old.built) {
      for (const [key, { hash }] of spec.built) {
        const before = old.built.get(key);
        if (before?.hash !== hash) difference.changed.push(key);
        difference.structural ||= before === undefined;
      }
      difference.structural ||= spec.built.size !== old.built.size;
    }
    return difference.structural || difference.changed.length > 0 ? difference : undefined;
  }

  private create(spec: ProgramSpec): Promise<Program> {
    this.rebuilds = 0;
    this.resolver = new Resolver();
    return this.load(spec, new Probes(), false, async () =>
      this.handleOf(
        await this.connection.request("createSnapshot", { createPrograms: [spec.request()] }),
      ),
    ) as Promise<Program>;
  }

  private update(
    old: Program,
    spec: ProgramSpec,
    difference: Difference,
  ): Promise<Program | undefined> {
    const { changed, created, deleted, structural } = difference;
    const { disk } = this.host;
    const { probes } = old;
    const [changedPaths, createdPaths, deletedPaths] = [changed, created, deleted].map((keys) =>
      keys.map(old.pathOf),
    );
    const changes = {
      fileNotifications: { changed: changedPaths, created: createdPaths, deleted: deletedPaths },
      ...(structural ? { createPrograms: [spec.request()] } : { ensurePrograms: true }),
    };
    if (structural) {
      this.resolver = new Resolver();
      // The new program looks everything up again, but for the files that it has read.
      for (const answers of [probes.kinds, probes.realPaths, probes.listings]) answers.clear();
    }
    for (const key of [...changed, ...created, ...deleted]) {
      if (probes.reads.has(key)) probes.reads.set(key, disk.hash(key));
    }

    return this.load(spec, probes, changed.length + created.length <= FEW_FILES, async () => {
      const response = await this.connection.request("updateSnapshot", {
        snapshot: old.handle.snapshot,
        changes,
      });
      const handle = structural
        ? await this.withoutOldProgram(response)
        : { ...old.handle, snapshot: response.snapshot };
      const unread = changed.filter((key) => !this.files.readNow.has(key));
      const asked = unread.map((key) => ({ ...handle, file: old.pathOf(key) }));
      const inUse = await this.connection.requestAll("getSourceFileMetadata", asked);
      const isStale = (key: string, i: number): boolean =>
        Boolean(inUse[i]) || (key.endsWith(".json") && probes.kinds.has(key));
      if (!unread.some(isStale)) return handle;
      this.release(handle);
      return undefined;
    });
  }

  private async load(
    { built }: ProgramSpec,
    probes: Probes,
    sendTexts: boolean,
    request: () => Promise<Handle | undefined>,
  ): Promise<Program | undefined> {
    let handle: Handle | undefined;
    try {
      await this.files.during({ probes, built, sendTexts }, async () => (handle = await request()));
    } catch (error) {
      if (handle) this.release(handle);
      throw error;
    }
    return handle && new Program(this.connection, handle, probes, built, this.host);
  }

  /** In a step of its own: asked to create and to remove at once, the checker crashes. */
  private async withoutOldProgram(response: CreateSnapshotResponse): Promise<Handle> {
    const changes = { removePrograms: [this.programId] };
    const both = this.handleOf(response);
    const { snapshot } = await this.connection.request("updateSnapshot", {
      snapshot: both.snapshot,
      changes,
    });
    this.release(both);
    return { ...both, snapshot };
  }

  private handleOf({ snapshot, operation, projects }: CreateSnapshotResponse): Handle {
    this.programId = operation.createdPrograms![0]!;
    return { snapshot, project: projects.find(({ id }) => id === this.programId)!.handle };
  }

  private release({ snapshot }: Handle): void {
    this.connection.request("release", { snapshot }).catch(() => {});
  }
}
