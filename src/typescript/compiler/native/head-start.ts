/**
 * A program that is loaded without file-system callbacks, right after a restart.
 *
 * Callbacks double the time of a load, and they need our event loop, which is busy reading the
 * stored graph just then. They can be done without if the graph turns out to know all that the
 * checker looks at: that is, if `load` stays green. Such a program serves one revision only.
 */
import type { Host } from "../../../daemon/frontend.js";
import { Connection } from "./connection.js";
import { Probes } from "./file-system.js";
import type { ProgramSpec } from "../lineage.js";
import { Program } from "../program.js";

export class HeadStart {
  readonly program: Promise<Program>;
  private readonly connection: Connection;

  constructor(
    readonly project: string,
    readonly spec: ProgramSpec,
    executable: string,
    host: Host,
  ) {
    this.connection = new Connection(executable, host.disk.paths.root, {}, host.log);
    this.program = this.load(host);
    this.program.catch(() => {});
  }

  /** Ends when the checker has been told all it needs, and our event loop may be blocked. */
  underWay(): Promise<void> {
    return this.connection.flushed();
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private async load(host: Host): Promise<Program> {
    const { connection, spec } = this;
    const { disk } = host;
    const entries = disk.keys().map((key) => disk.entry(key));
    const { snapshot, projects } = await connection.request("createSnapshot", {
      createPrograms: [spec.request()],
    });
    const handle = { snapshot, project: projects[0]!.handle };
    const bound = connection.request("getBindDiagnostics", handle);
    bound.catch(() => {});
    const probes = new Probes();
    for (const entry of entries) {
      disk.confirm(entry);
      if (entry.hash) probes.reads.set(entry.key, entry.hash);
    }
    return new Program(connection, handle, probes, spec.built, host);
  }
}
