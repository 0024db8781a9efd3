/** Keeps one project's program in the worker in step with the disk. */
import type { Host } from "../../../frontend/language.js";
import { type Difference, Lineage } from "../lineage.js";
import { Probes } from "../probes.js";
import type { ProgramSpec } from "../settings.js";
import { type Connection, DiskDiffers } from "./connection.js";
import type { ProgramHandle } from "./messages.js";
import { textsOf } from "./observations.js";
import { JsProgram } from "./program.js";

export class JsLineage extends Lineage<JsProgram> {
  private states = 0;
  /** The files of which the worker may hold an outdated syntax tree. */
  private readonly touched = new Set<string>();

  constructor(
    private readonly connection: Connection,
    private readonly id: number,
    host: Host,
  ) {
    super(host);
  }

  close(): void {
    this.connection.request("release", { lineage: this.id }, new Probes()).catch(() => {});
    this.program = undefined;
  }

  protected async load(
    spec: ProgramSpec,
    update: (Difference & { readonly old: JsProgram }) | undefined,
    touched: readonly string[],
  ): Promise<JsProgram> {
    for (const key of touched) this.touched.add(key);
    const handle = { lineage: this.id, state: ++this.states };
    try {
      const probes =
        update && !update.structural
          ? await this.update(handle, spec, update.changed, update.old.probes)
          : await this.create(handle, spec);
      return new JsProgram(this.connection, handle, probes, spec.built, this.host);
    } catch (error) {
      if (error instanceof DiskDiffers) for (const key of error.keys) this.touched.add(key);
      throw error;
    }
  }

  private async create(handle: ProgramHandle, spec: ProgramSpec): Promise<Probes> {
    const { project, settings, built } = spec;
    const probes = new Probes();
    const texts = textsOf(this.host.disk);
    const touched = [...this.touched];
    this.touched.clear();
    const params = { ...handle, project, rootFiles: settings.rootFiles, touched, texts, built };
    await this.connection.request("load", params, probes);
    return probes;
  }

  private async update(
    handle: ProgramHandle,
    spec: ProgramSpec,
    changed: readonly string[],
    probes: Probes,
  ): Promise<Probes> {
    const { disk } = this.host;
    const onDisk = changed.filter((key) => probes.reads.has(key));
    const texts = textsOf(disk, [...onDisk, ...disk.unreliableKeys()]);
    for (const key of onDisk) probes.reads.set(key, disk.hash(key));
    const built = new Map(
      changed.flatMap((key) => (spec.built.has(key) ? [[key, spec.built.get(key)!]] : [])),
    );
    await this.connection.request("update", { ...handle, texts, built }, probes);
    return probes;
  }
}
