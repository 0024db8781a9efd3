/** What a project is, as a compiler has read it. */
import type { CompilerOptions } from "typescript/proto";
import type { Diagnostic } from "../../query/define.js";
import type { BuiltFiles } from "./built-files.js";

/** "references" is a build in which referenced projects' outputs come from the graph. */
export type Mode = "check" | "build" | "references";

export interface ProjectParts {
  readonly configFile: string;
  readonly mode: Mode;
  readonly flags: readonly string[];
}

/** All versions spell the options that we read alike, and give their enums the same numbers. */
export type Options = CompilerOptions & {
  readonly keyofStringsOnly?: boolean;
  readonly pretty?: boolean;
  readonly stableTypeOrdering?: boolean;
};

export interface Reference {
  readonly path: string;
  readonly circular: boolean;
}

/** A configuration file, all that it extends, and the flags on top. Paths are portable. */
export interface Settings {
  readonly exists: boolean;
  readonly options: Options;
  readonly rootFiles: readonly string[];
  readonly references: readonly Reference[];
  /** For a file that does not exist, what `tsc -b` says of that. */
  readonly errors: readonly Diagnostic[];
  readonly flagErrors: readonly Diagnostic[];
  /** The first thing asked for that only tsc's own command can do. */
  readonly beyondUs: string | undefined;
}

export interface ProgramSpec {
  /** Differs whenever the root files, the options or the references do. */
  readonly id: string;
  readonly project: ProjectParts;
  readonly settings: Settings;
  readonly built: BuiltFiles;
}
