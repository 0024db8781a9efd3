/** How one version's `tsc` command goes about its work, where versions differ. */
import type { Paths } from "../../files/paths.js";
import type { Diagnostic, Position } from "../../query/define.js";
import type { Printer } from "../../report/printer.js";
import { located } from "./portable.js";
import type { NotedResults } from "./program.js";
import type { Options } from "./settings.js";

export interface Rules {
  /** Whether paths that differ in case alone are one file to it. */
  readonly ignoresCase: boolean;
  readonly isStrictByDefault: boolean;
  /** Whether errors in declarations are looked for although nothing is emitted. */
  readonly checksDeclarationsUnderNoEmit: boolean;
  /** Under `noEmitOnError`: whether an error in the configuration holds the outputs back. */
  readonly configErrorsBlockEmit: boolean;
  /** Whether the names that the emitter makes up, and those that it hoists, stay clear of all globals. */
  readonly emitAvoidsGlobalNames: boolean;
  /** Whether a property in a .d.ts may get the comment that its file has at another file's offset. */
  readonly emitMisplacesComments: boolean;
  /** Whether a .d.ts gets `/// <reference>` directives by the specifiers that it finds for their files, if any. */
  readonly emitWritesReferences: boolean;
  /** Under `-b`: whether a project without files is compiled, or only has its errors listed. */
  readonly buildsEmptyProjects: boolean;
  /** Under `-b`: whether the errors of a project that is not compiled are sorted. */
  readonly sortsErrorsOfSkipped: boolean;
  /** Under `-b`: whether a project stops at its first kind of error, and holds up those downstream. */
  readonly buildHaltsAtErrors: boolean;
  /** What stands between the projects of a cycle of references, in its error. */
  readonly cycleSeparator: string;
  /** Whether types without a name, and spread properties, are sorted by where in the program they stand. */
  sortsTypesByPosition(options: Options): boolean;
  /** Whether a syntax error hides all other kinds. */
  syntaxErrorsHideAll(options: Options): boolean;
  /** Whether only checking all files in one go can tell if these results are tsc's. */
  dependsOnOrder(results: NotedResults): boolean;
  /** Whether it takes a replay of some files to tell if these results, in the program's order, are tsc's. */
  needsReplay(results: NotedResults): boolean;
  /** Whether this result holds only if the notes of other files agree with its own. */
  restsOnOthers(result: NotedResults[number]): boolean;
  /** Whether two checks of one file, after different other files, may word this diagnostic differently. */
  wordingMayVary(diagnostic: Diagnostic): boolean;
  /** What in this diagnostic only the command itself can print, if anything. */
  inexactPart(diagnostic: Diagnostic, isBuild: boolean): string | undefined;
  /** In its own words. Undefined if only the command itself knows those. */
  causeOfFailedWrite(error: NodeJS.ErrnoException, file: string): string | undefined;
  /** Sorts diagnostics that have absolute paths. */
  compare(a: Diagnostic, b: Diagnostic): number;
  exitCodeOfBuild(projects: readonly BuiltProject[]): number;
  printer(run: PrintedRun): Printer;
}

export interface PrintedRun {
  readonly configPath: string;
  readonly isBuild: boolean;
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
  { compare }: Pick<Rules, "compare">,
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
