/** How one version's `tsc` command goes about its work, where versions differ. */
import type { Paths } from "../../files/paths.js";
import type { Diagnostic, Position } from "../../query/define.js";
import { located } from "./portable.js";

export interface Rules {
  /** Whether errors in declarations are looked for although nothing is emitted. */
  readonly checksDeclarationsUnderNoEmit: boolean;
  /** Under `noEmitOnError`: whether an error in the configuration holds the outputs back. */
  readonly configErrorsBlockEmit: boolean;
  /** Under `-b`: whether a project without files is more than its configuration's errors. */
  readonly buildsEmptyProjects: boolean;
  /** What stands between the projects of a cycle of references, in its error. */
  readonly cycleSeparator: string;
  /** Sorts diagnostics that have absolute paths. */
  compare(a: Diagnostic, b: Diagnostic): number;
  exitCodeOfBuild(projects: readonly BuiltProject[]): number;
}

export interface BuiltProject {
  /** As it would be for this project alone. */
  readonly exitCode: number;
  /** False for one that has no files, or that was skipped. */
  readonly wasCompiled: boolean;
}

/** Drops repeats too. Ties keep the order that the checker gave within each file. */
export function sortDiagnostics(
  diagnostics: readonly Diagnostic[],
  { compare }: Rules,
  paths: Paths,
): Diagnostic[] {
  const all = diagnostics
    .map((diagnostic) => ({ diagnostic, here: located(diagnostic, paths) }))
    .toSorted((a, b) => compare(a.here, b.here));
  const repeats = (a: Diagnostic, b: Diagnostic | undefined): boolean =>
    a.message === b?.message && compare(a, b) === 0;
  return all.flatMap(({ diagnostic, here }, i) =>
    repeats(here, all[i - 1]?.here) ? [] : [diagnostic],
  );
}

export function compareSpans(a: Diagnostic, b: Diagnostic): number {
  return comparePositions(a.start, b.start) || comparePositions(a.end, b.end);
}

function comparePositions(a?: Position, b?: Position): number {
  return (a?.line ?? 0) - (b?.line ?? 0) || (a?.character ?? 0) - (b?.character ?? 0);
}
