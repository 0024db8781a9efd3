/** Writes what a run has emitted, and adds to its results what tsc says of a file that it cannot write. */
import path from "node:path";
import { InputChanged } from "../files/disk.js";
import { compareCodePoints } from "../files/observe.js";
import type { Outcome } from "../frontend/language.js";
import type { Diagnostic } from "../query/define.js";
import { isDeclarationFile, locatedOptions } from "./compiler/portable.js";
import { sortDiagnostics } from "./compiler/rules.js";
import type { Build, Failure, OutputWriter } from "./outputs.js";
import { EXIT_EMITTED, type ProjectResult } from "./project-run.js";
import { config } from "./project/config.js";
import { type Project, projectKey, projectParts } from "./project/keys.js";
import type { GraphRun } from "./publish.js";

export type ResultsByProject = ReadonlyMap<Project, ProjectResult>;

export interface WrittenResults extends Pick<Outcome, "delegate" | "inexact"> {
  readonly results: ResultsByProject;
}

const CANNOT_WRITE = 5033;

export async function writeResults(
  run: GraphRun,
  writer: OutputWriter,
  results: ResultsByProject,
  umask: number | undefined,
): Promise<WrittenResults> {
  const builds = new Map<Project, Build>();
  for (const [project, { outputs }] of results) {
    if (outputs === undefined) continue;
    const lossy = outputs.find(({ isLossy }) => isLossy);
    if (lossy)
      return { results, delegate: `the bytes of ${lossy.file}, which its API does not give` };
    const { configFile, flags } = projectParts(project);
    const buildInfo = (): Promise<string[]> => buildInfoOf(run, project);
    builds.set(project, { owner: ownerOf(configFile, flags), outputs, buildInfo });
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
  return { results: amended, ...(unsure && { inexact: `the failure to write ${unsure.path}` }) };
}

/** Names a build, for the list of what it has written. */
export function ownerOf(configFile: string, flags: readonly string[]): string {
  return JSON.stringify([configFile, ...flags]);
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

/** With and without the flags, and whether or not the project is incremental: a later tsc may have other flags. */
async function buildInfoOf({ engine, paths }: GraphRun, project: Project): Promise<string[]> {
  const files = new Set<string>();
  for (const variant of [project, projectKey({ ...projectParts(project), flags: [] })]) {
    const { options } = await engine.fetch(config, variant);
    const configPath = paths.pathOf(projectParts(project).configFile);
    files.add(path.resolve(buildInfoFile(locatedOptions(options, paths), configPath)));
  }
  return [...files];
}

function buildInfoFile(
  options: { tsBuildInfoFile?: string; outFile?: string; outDir?: string; rootDir?: string },
  configPath: string,
): string {
  const { tsBuildInfoFile, outFile, outDir, rootDir = path.dirname(configPath) } = options;
  const beside =
    outFile || (outDir ? path.join(outDir, path.relative(rootDir, configPath)) : configPath);
  return tsBuildInfoFile || `${beside.replace(/\.(json|[cm]?jsx?)$/, "")}.tsbuildinfo`;
}
