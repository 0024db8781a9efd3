/** Runs one project's stages in the order in which tsc does, since each kind of error hides the next. */
import { hashOf } from "../depgraph/fingerprint.js";
import type { Paths } from "../files/paths.js";
import type { Diagnostic } from "../query/define.js";
import type { QueryEngine } from "../query/engine.js";
import { type BuiltProject, type Rules, sortDiagnostics } from "./compiler/rules.js";
import type { History, StageResults } from "./history.js";
import { config } from "./queries/config.js";
import { type Project, projectParts } from "./queries/define.js";
import { program } from "./queries/program.js";
import { orderedResults } from "./queries/replay.js";
import { lacksGlobals, type Results, results, wholeProgram } from "./queries/results.js";
import { declarations, javascript } from "./queries/stages.js";

export interface PendingOutput {
  readonly file: string;
  readonly hash: string;
  /** The text is not quite what tsc would write: see `Output`. */
  readonly isLossy: boolean;
  /** Its source may have errors. */
  readonly isDoubtful: boolean;
  /** Loads the text, which is needed only if the file must be written. */
  readonly text: () => Promise<string>;
}

export interface ProjectResult extends BuiltProject {
  /** In the order of printing. */
  readonly diagnostics: readonly Diagnostic[];
  readonly files: readonly string[];
  /** Undefined if the options, or errors under noEmitOnError, rule out emitting. */
  readonly outputs: readonly PendingOutput[] | undefined;
}

export interface ProjectRun {
  readonly engine: QueryEngine;
  readonly history: History;
  readonly paths: Paths;
  readonly rules: Rules;
  readonly signal: AbortSignal;
  /** Declarations are emitted regardless, for their errors and for the projects downstream. */
  readonly wantsJavaScript: boolean;
  /** Told of a project whose files have been checked one by one. */
  readonly onChecked: (project: Project) => void;
}

const EXIT_SKIPPED = 1;
const EXIT_EMITTED = 2;

export async function runProject(run: ProjectRun, project: Project): Promise<ProjectResult> {
  const { engine, history, signal, rules } = run;
  const { options, errors } = await engine.fetch(config, project, { signal });
  const facts = await engine.fetch(program, project, { signal });
  const conclude = (
    found: readonly Diagnostic[],
    outputs: ProjectResult["outputs"],
    skipped: boolean,
  ): ProjectResult =>
    resultOf(
      sortDiagnostics([...errors, ...found], rules, run.paths),
      facts.files,
      outputs,
      skipped,
    );

  if (facts.needsWholeProgram || (await engine.fetch(lacksGlobals, project, { signal })))
    return runWhole(run, project, facts.files);

  const declares = options.declaration || options.composite;
  const checksDeclarations = declares && (!options.noEmit || rules.checksDeclarationsUnderNoEmit);
  const checks = [
    "syntax",
    "semantics",
    ...(checksDeclarations ? ["declarations" as const] : []),
  ] as const;
  await history.recall(project, checks, signal);
  const stages: StageResults = {};
  const stage = async (name: keyof StageResults): Promise<Diagnostic[]> => {
    stages[name] = await engine.fetch(results, [project, name], { signal });
    return stages[name].flatMap(([, result]) => result.diagnostics);
  };
  const halts = rules.buildHaltsAtErrors && projectParts(project).mode === "references";
  const halted = (found: readonly Diagnostic[]): ProjectResult =>
    resultOf([...errors, ...found], facts.files, undefined, true);

  let found = await stage("syntax");
  if (halts && found.length + errors.length > 0)
    return halted(sortDiagnostics(found, rules, run.paths));
  if (found.length > 0 && !rules.syntaxErrorsHideAll(options))
    return runWhole(run, project, facts.files);
  let inOrder: Results | null = [];
  if (found.length === 0) {
    await stage("semantics");
    inOrder = await inTscOrder(run, project, stages.semantics!);
    if (inOrder === null) return runWhole(run, project, facts.files);
    found = inOrder.flatMap(([, result]) => result.diagnostics);
  }

  const looksAhead = options.noEmit
    ? rules.checksDeclarationsUnderNoEmit
    : options.noEmitOnError || halts;
  if (found.length === 0 && declares && looksAhead) found = await stage("declarations");
  const { syntax, semantics } = stages;
  if (semantics) run.onChecked(project);
  history.note(
    project,
    options.noEmit ? stages : { ...(syntax && { syntax }), ...(semantics && { semantics }) },
  );

  if (halts && found.length > 0) {
    const byFile = new Map(inOrder);
    const inProgramOrder = facts.files.flatMap((file) => byFile.get(file)?.diagnostics ?? []);
    return halted(stages.declarations ? sortDiagnostics(found, rules, run.paths) : inProgramOrder);
  }
  if (options.noEmit) return conclude(found, undefined, false);
  const isBlocked = found.length > 0 || (errors.length > 0 && rules.configErrorsBlockEmit);
  if (options.noEmitOnError && isBlocked) return conclude(found, undefined, true);
  const [ofDeclarations, ofJavaScript] = await Promise.all([
    declares ? stage("declarations") : [],
    run.wantsJavaScript && !options.emitDeclarationOnly ? stage("javascript") : [],
  ]);
  // A syntax error anywhere hides the grammar errors of all other files.
  const withErrors = new Set(
    semantics?.flatMap(([file, { diagnostics }]) => (diagnostics.length > 0 ? [file] : [])),
  );
  const isDoubtful = (file: string): boolean =>
    !semantics || !!options.noCheck || withErrors.has(file);
  const outputs = [
    ...pendingOutputs(run, project, javascript, isDoubtful, stages.javascript),
    ...pendingOutputs(run, project, declarations, isDoubtful, stages.declarations),
  ];
  return conclude(
    [...found, ...ofDeclarations, ...ofJavaScript],
    outputs,
    ofDeclarations.length > 0 || facts.skipsAnOutput,
  );
}

/** The results as tsc's own order of checking gives them. Null if only that can tell. */
async function inTscOrder(
  { engine, signal, rules }: ProjectRun,
  project: Project,
  alone: Results,
): Promise<Results | null> {
  if (rules.dependsOnOrder(alone)) return null;
  if (rules.filesToReplay(alone).length === 0) return alone;
  return engine.fetch(orderedResults, project, { signal });
}

async function runWhole(
  { engine, signal }: ProjectRun,
  project: Project,
  files: readonly string[],
): Promise<ProjectResult> {
  const whole = await engine.fetch(wholeProgram, project, { signal });
  const outputs = whole.outputs?.map(({ file, text, isLossy = false }) => ({
    file,
    hash: hashOf(text),
    isLossy,
    isDoubtful: true,
    text: async () => text,
  }));
  return resultOf(whole.diagnostics, files, outputs, whole.emitSkipped);
}

function resultOf(
  diagnostics: readonly Diagnostic[],
  files: readonly string[],
  outputs: ProjectResult["outputs"],
  emitSkipped: boolean,
): ProjectResult {
  const exitCode = diagnostics.length === 0 ? 0 : emitSkipped ? EXIT_SKIPPED : EXIT_EMITTED;
  return { diagnostics, files, outputs, exitCode, wasCompiled: true };
}

function pendingOutputs(
  { engine }: ProjectRun,
  project: Project,
  stage: typeof javascript,
  isDoubtful: (source: string) => boolean,
  found: Results = [],
): PendingOutput[] {
  return found.flatMap(([source, { outputs = [], isLossy = false }]) =>
    outputs.map(({ file, hash }, i) => ({
      file,
      hash,
      isLossy,
      isDoubtful: isDoubtful(source),
      text: async () =>
        (await engine.fetch(stage, [project, source], { keep: false })).outputs![i]!.text!,
    })),
  );
}
