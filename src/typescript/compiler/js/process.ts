/** TypeScript 5.0 to 6.x, through the JavaScript API of the project's own package. */
import type { Host } from "../../../daemon/frontend.js";
import type { ProjectParts } from "../../queries/define.js";
import type {
  Compiler,
  CompilerProcess,
  Observed,
  ProgramSpec,
  Settings,
  WholeProgram,
} from "../compiler.js";
import type { Lineage } from "../lineage.js";
import { Probes } from "../probes.js";
import type { Program } from "../program.js";
import { Connection } from "./connection.js";
import { JsLineage } from "./lineage.js";
import { textsOf } from "./observations.js";
import type { JsProgram } from "./program.js";
import { rulesFor } from "./rules.js";

export function jsCompiler(version: string, libFolder: string): Compiler {
  return {
    version,
    libFolder,
    rules: rulesFor(version),
    start: (host) => new JsProcess(new Connection(libFolder, version, host), host),
  };
}

class JsProcess implements CompilerProcess {
  private lineages = 0;

  constructor(
    private readonly connection: Connection,
    private readonly host: Host,
  ) {}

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
    { built }: ProgramSpec,
    upToDate: () => Promise<Program>,
  ): Promise<Observed<WholeProgram>> {
    const program = (await upToDate()) as JsProgram;
    this.host.countChecked((await program.files()).length);
    const probes = new Probes();
    const params = { ...program.handle, texts: textsOf(this.host.disk), built };
    return { result: await this.connection.request("checkWhole", params, probes), probes };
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
