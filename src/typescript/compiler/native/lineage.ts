/** Keeps one project's snapshot in step with the disk. */
import type { CreateSnapshotResponse } from "typescript/proto";
import type { Host } from "../../../frontend/language.js";
import { type Difference, Lineage } from "../lineage.js";
import { LINKED, withoutBuilt } from "../portable.js";
import { Probes } from "../probes.js";
import type { ProgramSpec } from "../settings.js";
import type { Connection, Handle } from "./connection.js";
import type { CheckerFileSystem } from "./file-system.js";
import { NativeProgram, programRequest } from "./program.js";
import { Resolver } from "./resolver.js";

const FEW_FILES = 50;
/** Probes pile up, so that some are no longer needed. Starting afresh drops those. */
const MAX_REBUILDS = 200;

export class NativeLineage extends Lineage<NativeProgram> {
  private resolver = new Resolver();
  private programId = "";
  private rebuilds = 0;

  constructor(
    private readonly connection: Connection,
    private readonly files: CheckerFileSystem,
    host: Host,
  ) {
    super(host, files.outsideLoads);
  }

  close(): void {
    if (this.program) this.release(this.program.handle);
    this.program = undefined;
  }

  protected async load(
    spec: ProgramSpec,
    update: (Difference & { readonly old: NativeProgram }) | undefined,
  ): Promise<NativeProgram> {
    try {
      // A snapshot keeps the configurations of referenced projects, and their lists of files.
      const afresh =
        update?.structural &&
        (spec.settings.references.length > 0 || ++this.rebuilds > MAX_REBUILDS);
      const updated = update && !afresh ? await this.update(update.old, spec, update) : undefined;
      return updated ?? (await this.create(spec));
    } finally {
      if (update) this.release(update.old.handle);
    }
  }

  private create(spec: ProgramSpec): Promise<NativeProgram> {
    this.rebuilds = 0;
    this.resolver = new Resolver();
    return this.observe(spec, new Probes(), false, async () =>
      this.handleOf(
        await this.connection.request("createSnapshot", {
          createPrograms: [programRequest(spec, this.host)],
        }),
      ),
    ) as Promise<NativeProgram>;
  }

  private async update(
    old: NativeProgram,
    spec: ProgramSpec,
    difference: Difference,
  ): Promise<NativeProgram | undefined> {
    const { created, deleted, structural } = difference;
    const { disk } = this.host;
    const changed = [...difference.changed, ...(await this.linksTo(difference.changed, old))];
    const { probes } = old;
    const [changedPaths, createdPaths, deletedPaths] = [changed, created, deleted].map((keys) =>
      keys.map(old.pathOf),
    );
    const changes = {
      fileNotifications: { changed: changedPaths, created: createdPaths, deleted: deletedPaths },
      ...(structural
        ? { createPrograms: [programRequest(spec, this.host)] }
        : { ensurePrograms: true }),
    };
    if (structural) {
      this.resolver = new Resolver();
      // The new program looks everything up again, but for the files that it has read.
      for (const answers of [probes.kinds, probes.realPaths, probes.listings]) answers.clear();
    }
    for (const key of [...changed, ...created, ...deleted]) {
      if (probes.reads.has(key)) probes.reads.set(key, disk.hash(key));
    }

    return this.observe(spec, probes, changed.length + created.length <= FEW_FILES, async () => {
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

  /** The other paths under which the program has these built files. */
  private async linksTo(changed: readonly string[], program: NativeProgram): Promise<string[]> {
    if (program.built.size === 0) return [];
    const links = (await program.files()).filter((file) => file.startsWith(LINKED));
    const outputs = new Set(changed);
    return links.map(withoutBuilt).filter((key) => outputs.has(this.host.disk.realPath(key)));
  }

  private async observe(
    spec: ProgramSpec,
    probes: Probes,
    sendTexts: boolean,
    request: () => Promise<Handle | undefined>,
  ): Promise<NativeProgram | undefined> {
    let handle: Handle | undefined;
    try {
      await this.files.during(
        { probes, built: spec.built, sendTexts },
        async () => (handle = await request()),
      );
    } catch (error) {
      if (handle) this.release(handle);
      throw error;
    }
    return (
      handle &&
      new NativeProgram(this.connection, handle, probes, spec, this.host, this.resolver, this.files)
    );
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
