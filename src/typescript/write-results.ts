/** Writes what a run has emitted, and adds to its results what tsc says of a file that it cannot write. */
import { InputChanged } from "../files/disk.js";
import { compareCodePoints } from "../files/observe.js";
import type { Outcome, Task } from "../frontend/language.js";
import type { Diagnostic } from "../query/define.js";
import { buildInfoOf } from "./build-info.js";
import { isDeclarationFile } from "./compiler/portable.js";
import { sortDiagnostics } from "./compiler/rules.js";
import type { Build, Failure, OutputWriter } from "./outputs.js";
import { EXIT_EMITTED, type ProjectResult } from "./project-run.js";
import { type Project, projectParts } from "./project/keys.js";
import type { GraphRun } from "./publish.js";

export type ResultsByProject = ReadonlyMap<Project, ProjectResult>;

export interface WrittenResults extends Pick<Outcome, "delegate" | "inexact" | "unwritten"> {
  readonly results: ResultsByProject;
}

const CANNOT_WRITE = 5033;
const WOULD_OVERWRITE_INPUT = 5055;

export async function writeResults(
  run: GraphRun,
  writer: OutputWriter,
  results: ResultsByProject,
  { umask, isWatched }: Task,
): Promise<WrittenResults> {
  const builds = new Map<Project, Build>();
  for (const [project, result] of results) {
    const { configFile, flags } = projectParts(project);
    const owner = ownerOf(configFile, flags);
    const reread = rereadOutput(run, result, () => writer.written(owner));
    if (reread && isWatched)
      return { results, delegate: `a watch whose output ${reread} is also one of its inputs` };
    // They all go first, and the run starts again as a clean one.
    const outputs = reread ? [] : result.outputs;
    if (outputs === undefined) continue;
    const lossy = outputs.find(({ isLossy }) => isLossy);
    if (lossy)
      return { results, delegate: `the bytes of ${lossy.file}, which its API does not give` };
    const buildInfo = (): Promise<string[]> => buildInfoOf(run, project);
    builds.set(project, { owner, outputs, buildInfo });
  }
  const { removed, failures } = await writer.write([...builds.values()], umask);
  // A clean build would not have seen it.
  if (removed.some((file) => run.disk.known(file)?.stamp.kind))
    throw new InputChanged("an outdated output was part of the program");
  if (failures.length === 0) return { results };

  const amended = new Map(results);
  for (const [project, build] of builds) {
    const own = failures.filter((failure) => failure.build === build);
    if (own.length > 0) amended.set(project, withFailures(run, results.get(project)!, own));
  }
  const unsure = failures.find(
    ({ path: file, error }) =>
      run.rules.causeOfFailedWrite(error, file) === undefined ||
      // The projects downstream have gone on as if it had been written.
      (builds.size > 1 && (run.stopsOnErrors || isDeclarationFile(file))),
  );
  const unwritten = failures.map((failure) => failure.path);
  return {
    results: amended,
    unwritten,
    ...(unsure && { inexact: `the failure to write ${unsure.path}` }),
  };
}

/** Names a build, for the list of what it has written. */
export function ownerOf(configFile: string, flags: readonly string[]): string {
  return JSON.stringify([configFile, ...flags]);
}

/** One that we wrote, and that now keeps the program from emitting, as when `include` takes in `outDir`. */
function rereadOutput(
  { disk }: GraphRun,
  { diagnostics, files }: ProjectResult,
  written: () => ReadonlyMap<string, string>,
): string | undefined {
  if (!diagnostics.some(({ code }) => code === WOULD_OVERWRITE_INPUT)) return undefined;
  const hashes = written();
  return files.find((file) => hashes.has(file) && hashes.get(file) === disk.hash(file));
}

function withFailures(
  { rules, paths }: GraphRun,
  result: ProjectResult,
  failures: readonly Failure[],
): ProjectResult {
  const added = failures
    .toSorted((a, b) => compareCodePoints(a.path, b.path))
    .map(({ path: file, error }): Diagnostic => ({
      message: `Could not write file '${file}': ${rules.causeOfFailedWrite(error, file) ?? error.message}.`,
      code: CANNOT_WRITE,
      category: "error",
      source: "TS",
    }));
  const diagnostics = sortDiagnostics([...result.diagnostics, ...added], rules, paths);
  return { ...result, diagnostics, exitCode: result.exitCode || EXIT_EMITTED };
}
