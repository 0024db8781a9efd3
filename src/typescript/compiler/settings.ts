/** What a project is, as a compiler has read it. */
import path from "node:path";
import type { CompilerOptions } from "typescript/proto";
import type { Diagnostic } from "../../query/define.js";
import type { BuiltFiles } from "./built-files.js";

/** "references" is a build in which referenced projects' outputs come from the graph. */
export type Mode = "check" | "build" | "references";

export interface ProjectParts {
  readonly configFile: string;
  readonly mode: Mode;
  readonly flags: readonly string[];
  /** For a build in a cache that was pulled: see `Host.pullSalt`. */
  readonly salt?: string | undefined;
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
  /** How many of those `files` names. They come before those that `include` has found. */
  readonly namedRoots: number;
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

/** @param raw The file's JSON, to which the compiler has added the `files` that it inherits. */
export function countNamedRoots(raw: unknown, configPath: string): number {
  const { files } = (raw ?? {}) as { files?: unknown };
  const names = Array.isArray(files) ? files.filter((name) => typeof name === "string") : [];
  const folder = path.dirname(configPath);
  return new Set(names.map((name) => path.resolve(folder, name.replace(/^\${configDir}/i, "."))))
    .size;
}
