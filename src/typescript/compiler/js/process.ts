/** TypeScript 5.0 to 6.x, through the JavaScript API of the project's own package. */
import path from "node:path";
import { ignoresCase } from "../../../files/case.js";
import type { Host } from "../../../frontend/language.js";
import type { Compiler, CompilerProcess, Observed, WholeProgram } from "../compiler.js";
import type { Lineage } from "../lineage.js";
import { SYMBOL_NUMBER } from "../portable.js";
import { Probes } from "../probes.js";
import type { Program } from "../program.js";
import type { ProgramSpec, ProjectParts, Settings } from "../settings.js";
import { Connection } from "./connection.js";
import { JsLineage } from "./lineage.js";
import { textsOf } from "./observations.js";
import type { JsProgram } from "./program.js";
import { rulesFor } from "./rules.js";

export function jsCompiler(version: string, libFolder: string): Compiler {
  const notes = { madeNames: new Set<number>(), relativeLookups: new Set<string>() };
  return {
    version,
    ...notes,
    libFolder,
    rules: rulesFor(version, ignoresCase(path.join(libFolder, "tsc.js"))),
    start: (host) => new JsProcess(() => new Connection(libFolder, version, host, notes), host),
  };
}

class JsProcess implements CompilerProcess {
  private lineages = 0;
  private readonly connection: Connection;

  constructor(
    private readonly connect: () => Connection,
    private readonly host: Host,
  ) {
    this.connection = connect();
  }

  get alive(): boolean {
    return this.connection.alive;
  }

  async readConfig(project: ProjectParts): Promise<Observed<Settings>> {
    const probes = new Probes();
    const params = { project, texts: textsOf(this.host.disk) };
    return { result: await this.connection.request("readConfig", params, probes), probes };
  }

  newLineage(): Lineage {
    return new JsLineage(this.connection, ++this.lineages, this.host);
  }

  async checkWhole(
    spec: ProgramSpec,
    upToDate: () => Promise<Program>,
  ): Promise<Observed<WholeProgram>> {
    const whole = await ((await upToDate()) as JsProgram).checkWhole();
    if (!whole.result.diagnostics.some(({ message }) => SYMBOL_NUMBER.test(message))) return whole;
    // Only a process that has done nothing else numbers its symbols as tsc does.
    const unused = this.connect();
    try {
      const program = await new JsLineage(unused, 0, this.host).sync(spec);
      return await (program as JsProgram).checkWhole();
    } finally {
      await unused.close();
    }
  }

  /** All that the worker remembers is in the probes of some program. */
  tracks(): boolean {
    return false;
  }

  flushed(): Promise<void> {
    return this.connection.flushed();
  }

  quiet(): Promise<void> {
    return this.connection.quiet();
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}
