/** TypeScript 7.1, as `tsc --api`. It asks the daemon for every path that it looks at. */
import { ignoresCase } from "../../../files/case.js";
import type { Host } from "../../../frontend/language.js";
import type { Compiler, CompilerProcess, Observed, WholeProgram } from "../compiler.js";
import type { NativeApi } from "../installation.js";
import type { Lineage } from "../lineage.js";
import { Probes } from "../probes.js";
import type { ProgramSpec, ProjectParts, Settings } from "../settings.js";
import { Collector } from "./collector.js";
import { Connection } from "./connection.js";
import { CheckerFileSystem, type ObservedProcess, type View } from "./file-system.js";
import { NativeHeadStart } from "./head-start.js";
import { NativeLineage } from "./lineage.js";
import { readConfig } from "./parse-project.js";
import { nativeRules } from "./rules.js";
import { checkWholeProgram } from "./whole-program.js";

export function nativeCompiler(version: string, { executable, libFolder }: NativeApi): Compiler {
  const schedule = { takesTurns: false };
  return {
    version,
    libFolder,
    rules: nativeRules(ignoresCase(executable)),
    isQuickerThanIndex: true,
    start: (host) => new NativeProcess(executable, host, schedule),
    startAhead: (spec, host) => new NativeHeadStart(spec, executable, host),
  };
}

class NativeProcess implements CompilerProcess, ObservedProcess {
  private readonly files: CheckerFileSystem;
  private readonly connection: Connection;
  private readonly collector: Collector;

  /** @param schedule Whether loads and checks take turns, which is slower. It outlives the process. */
  constructor(
    private readonly executable: string,
    readonly host: Host,
    schedule: { takesTurns: boolean },
  ) {
    // The compiler does not say for whom it asks, and would remember a wrong answer.
    const startAgain = (key: string): void => {
      host.log(`two projects see ${key} differently, so they will take turns`);
      schedule.takesTurns = true;
      void this.close();
    };
    this.files = new CheckerFileSystem(host.disk, schedule.takesTurns ? undefined : startAgain);
    this.connection = new Connection(executable, this.files.callbacks, host);
    this.collector = new Collector(this.connection);
  }

  get alive(): boolean {
    return this.connection.alive;
  }

  readConfig(project: ProjectParts): Promise<Observed<Settings>> {
    return readConfig(this, this.executable, project);
  }

  newLineage(): Lineage {
    return new NativeLineage(this.connection, this.files, this.host);
  }

  checkWhole(spec: ProgramSpec): Promise<Observed<WholeProgram>> {
    return checkWholeProgram(this, spec);
  }

  observed<T>(view: View, request: (connection: Connection) => Promise<T>): Promise<T> {
    return this.files.during(view, () => request(this.connection));
  }

  tracks(key: string): boolean {
    return this.files.outsideLoads.has(key);
  }

  flushed(): Promise<void> {
    return this.connection.flushed();
  }

  quiet(): Promise<void> {
    return this.observed(
      { probes: new Probes(), built: new Map(), sendTexts: true },
      async () => {},
    );
  }

  collectGarbage(): Promise<void> {
    return this.collector.collectIfDue();
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}
