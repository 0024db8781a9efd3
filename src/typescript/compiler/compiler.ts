/** What the queries may ask of a compiler. Each kind of compiler has a folder that answers this. */
import type { Host } from "../../frontend/language.js";
import type { Diagnostic } from "../../query/define.js";
import type { Lineage } from "./lineage.js";
import type { Probes } from "./probes.js";
import type { Output, Program } from "./program.js";
import type { Rules } from "./rules.js";
import type { ProgramSpec, ProjectParts, Settings } from "./settings.js";

export interface Compiler {
  readonly version: string;
  /** Holds the default libraries. */
  readonly libFolder: string;
  readonly rules: Rules;
  /**
   * The strings that its checkers have made literal types of so far, by `nameCode`. A compiler that
   * tells these also tells when it infers from all members of a class (`Checked.copiedClasses`).
   */
  readonly madeNames?: ReadonlySet<number>;
  /** The files that its tsc would have looked for in the current folder. It has looked in the project's. */
  readonly relativeLookups?: ReadonlySet<string>;
  /** It checks a whole project in less time than that takes to index. */
  readonly isQuickerThanIndex?: true;
  start(host: Host): CompilerProcess;
  /** Only for a compiler whose ordinary load cannot go on while our event loop is busy. */
  startAhead?(spec: ProgramSpec, host: Host): HeadStart;
}

/** It holds no truth of its own, and may be killed at any time. */
export interface CompilerProcess {
  readonly alive: boolean;
  readConfig(project: ProjectParts): Promise<Observed<Settings>>;
  newLineage(): Lineage;
  /** @param upToDate Gives the project's program, for a compiler that can share its parsed files. */
  checkWhole(spec: ProgramSpec, upToDate: () => Promise<Program>): Promise<Observed<WholeProgram>>;
  /** Whether it has looked at this path outside any load. */
  tracks(key: string): boolean;
  /** Ends when it has been told all that was asked so far, and our event loop may be blocked. */
  flushed(): Promise<void>;
  /** Ends when no request that looks at the disk is under way. */
  quiet(): Promise<void>;
  /** For when nobody waits. It never fails, and requests may go on beside it. */
  collectGarbage?(): Promise<void>;
  close(): Promise<void>;
}

/** A program that serves one revision only, and has no record of what it looked at. */
export interface HeadStart {
  readonly spec: ProgramSpec;
  readonly program: Promise<Program>;
  readonly alive: boolean;
  flushed(): Promise<void>;
  close(): Promise<void>;
}

/** An answer, with all that the compiler looked at to give it. */
export interface Observed<T> {
  readonly result: T;
  readonly probes: Probes;
}

/** What tsc gives for one project. */
export interface WholeProgram {
  /** In the order of printing, those of the configuration included. */
  readonly diagnostics: readonly Diagnostic[];
  /** Undefined if the options, or errors, rule out emitting. */
  readonly outputs: readonly Output[] | undefined;
  readonly emitSkipped: boolean;
}
