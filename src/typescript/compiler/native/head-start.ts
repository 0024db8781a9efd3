/**
 * A program that is loaded without file-system callbacks, right after a restart.
 *
 * Callbacks double the time of a load, and they need our event loop, which is busy reading the
 * stored graph just then. They can be done without if the graph turns out to know all that the
 * checker looks at: that is, if `load` stays green. Such a program serves one revision only.
 */
import type { Host } from "../../../frontend/language.js";
import type { HeadStart } from "../compiler.js";
import { Probes } from "../probes.js";
import type { Program } from "../program.js";
import type { ProgramSpec } from "../settings.js";
import { Connection } from "./connection.js";
import { NativeProgram, programRequest } from "./program.js";

export class NativeHeadStart implements HeadStart {
  readonly program: Promise<Program>;
  private readonly connection: Connection;

  constructor(
    readonly spec: ProgramSpec,
    executable: string,
    host: Host,
  ) {
    this.connection = new Connection(executable, {}, host);
    this.program = this.load(host);
    this.program.catch(() => {});
  }

  get alive(): boolean {
    return this.connection.alive;
  }

  flushed(): Promise<void> {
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
      createPrograms: [programRequest(spec, host)],
    });
    const handle = { snapshot, project: projects[0]!.handle };
    const bound = connection.request("getBindDiagnostics", handle);
    bound.catch(() => {});
    const probes = new Probes();
    for (const entry of entries) {
      disk.confirm(entry);
      if (entry.hash) probes.reads.set(entry.key, entry.hash);
    }
    return new NativeProgram(connection, handle, probes, spec, host);
  }
}
