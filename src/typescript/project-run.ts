/** Runs one project's stages in the order in which tsc does, since each kind of error hides the next. */
import { hashOf } from "../depgraph/fingerprint.js";
import type { Paths } from "../files/paths.js";
import type { Diagnostic } from "../query/define.js";
import type { QueryEngine } from "../query/engine.js";
import type { Assumptions } from "./assumptions.js";
import type { Operation } from "./compiler/program.js";
import { type BuiltProject, type Rules, sortDiagnostics } from "./compiler/rules.js";
import type { History, StageResults } from "./history.js";
import { type Config, config } from "./project/config.js";
import { type Project, projectParts } from "./project/keys.js";
import { program, type ProgramFacts } from "./project/program.js";
import { lacksGlobals } from "./stages/missing-globals.js";
import { orderedResults } from "./stages/replay.js";
import { inProgramOrder, type Results, results, wholeProgram } from "./stages/results.js";
import { declarations, javascript } from "./stages/stages.js";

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
  /** See `ProgramFacts`. */
  readonly twin?: string | undefined;
  /** Undefined if the options, or errors under noEmitOnError, rule out emitting. */
  readonly outputs: readonly PendingOutput[] | undefined;
}

export interface ProjectRun {
  readonly engine: QueryEngine;
  readonly assumptions: Assumptions;
  readonly history: History;
  readonly paths: Paths;
  readonly rules: Rules;
  readonly signal: AbortSignal;
  /** Declarations are emitted regardless, for their errors and for the projects downstream. */
  readonly wantsJavaScript: boolean;
  /** Told of a project whose files have been checked one by one. */
  readonly onChecked: (project: Project) => void;
  readonly log: (message: string) => void;
}

/** Errors about a second spelling of a file. They list why it is in the program, which all files decide. */
const OF_CASE: readonly unknown[] = [1149, 1261];
const LOGGED_FILES = 5;
const EXIT_SKIPPED = 1;
export const EXIT_EMITTED = 2;

export function runProject(run: ProjectRun, project: Project): Promise<ProjectResult> {
  return run.assumptions.turns.shared(() => resultFor(run, project));
}

async function resultFor(run: ProjectRun, project: Project): Promise<ProjectResult> {
  const { engine, signal } = run;
  const settings = await engine.fetch(config, project, { signal });
  const facts = await engine.fetch(program, project, { signal });
  const isWhole =
    facts.needsWholeProgram || (await engine.fetch(lacksGlobals, project, { signal }));
  const byFile = isWhole ? undefined : await new StagedRun(run, project, settings, facts).result();
  return byFile ?? { ...(await runWhole(run, project, facts.files)), twin: facts.twin };
}

/** A run that takes each stage file by file. */
class StagedRun {
  private readonly stages: StageResults = {};
  private readonly declares: boolean;
  /** It stops at the first kind of error, and prints those as they were found. */
  private readonly halts: boolean;

  constructor(
    private readonly run: ProjectRun,
    private readonly project: Project,
    private readonly settings: Config,
    private readonly facts: ProgramFacts,
  ) {
    this.declares = Boolean(settings.options.declaration || settings.options.composite);
    this.halts = run.rules.buildHaltsAtErrors && projectParts(project).mode === "references";
  }

  /** Undefined if only a check in one piece can give tsc's answer. */
  async result(): Promise<ProjectResult | undefined> {
    const { options, errors } = this.settings;
    const found = await this.check();
    if (found === undefined) return undefined;
    this.remember();
    if (this.halts && found.length + errors.length > 0)
      return resultOf([...errors, ...found], this.facts.files, undefined, true);
    if (options.noEmit) return this.conclude(found, undefined, false);
    const isBlocked =
      found.length > 0 || (errors.length > 0 && this.run.rules.configErrorsBlockEmit);
    return options.noEmitOnError && isBlocked
      ? this.conclude(found, undefined, true)
      : this.emit(found);
  }

  /** The errors of the first stage that has any, short of emitting. */
  private async check(): Promise<Diagnostic[] | undefined> {
    const { run, project, declares, halts } = this;
    const { options, errors } = this.settings;
    const { rules } = run;
    const checksDeclarations = declares && (!options.noEmit || rules.checksDeclarationsUnderNoEmit);
    const wanted: Operation[] = ["syntax", "semantics"];
    await run.history.recall(
      project,
      checksDeclarations ? [...wanted, "declarations"] : wanted,
      run.signal,
    );

    const ofSyntax = await this.stage("syntax");
    if (halts && ofSyntax.length + errors.length > 0) return this.sorted(ofSyntax);
    if (ofSyntax.length > 0) return rules.syntaxErrorsHideAll(options) ? ofSyntax : undefined;

    await this.stage("semantics");
    const inOrder = await inTscOrder(run, project, this.stages.semantics!, this.facts.files);
    if (inOrder === null) return undefined;
    const ofTypes = (halts ? inProgramOrder(inOrder, this.facts.files) : inOrder).flatMap(
      ([, result]) => result.diagnostics,
    );
    const looksAhead = checksDeclarations && (options.noEmit || options.noEmitOnError || halts);
    return ofTypes.length === 0 && looksAhead
      ? this.sorted(await this.stage("declarations"))
      : ofTypes;
  }

  private remember(): void {
    const { run, project, stages } = this;
    const { declarations: _, ...checks } = stages;
    if (stages.semantics) run.onChecked(project);
    run.history.note(project, this.settings.options.noEmit ? stages : checks);
  }

  private async emit(found: readonly Diagnostic[]): Promise<ProjectResult | undefined> {
    const { run, project, stages } = this;
    const { emitDeclarationOnly, noCheck } = this.settings.options;
    const declaring: Operation[] = this.declares ? ["declarations"] : [];
    const isWanted = run.wantsJavaScript && !emitDeclarationOnly;
    await this.runStages(isWanted ? [...declaring, "javascript"] : declaring);
    if (run.rules.dependsOnOrder([...(stages.semantics ?? []), ...(stages.declarations ?? [])]))
      return undefined;
    const ofDeclarations = this.errorsOf("declarations");
    const ofJavaScript = this.errorsOf("javascript");
    // A syntax error anywhere hides the grammar errors of all other files.
    const withErrors = new Set(
      stages.semantics?.flatMap(([file, { diagnostics }]) =>
        diagnostics.length > 0 ? [file] : [],
      ),
    );
    const isDoubtful = (file: string): boolean =>
      !stages.semantics || !!noCheck || withErrors.has(file);
    const outputs = [
      ...pendingOutputs(run, project, javascript, isDoubtful, stages.javascript),
      ...pendingOutputs(run, project, declarations, isDoubtful, stages.declarations),
    ];
    const emitSkipped = ofDeclarations.length > 0 || this.facts.skipsAnOutput;
    return this.conclude([...found, ...ofDeclarations, ...ofJavaScript], outputs, emitSkipped);
  }

  private async stage(name: Operation): Promise<Diagnostic[]> {
    const { engine, signal } = this.run;
    if (name !== "syntax") await this.runStages([name]);
    else this.stages[name] = await engine.fetch(results, [this.project, name], { signal });
    return this.errorsOf(name);
  }

  /** For those that depend on types. */
  private async runStages(names: readonly Operation[]): Promise<void> {
    const { assumptions, signal } = this.run;
    const found = await assumptions.results(this.project, names, signal);
    names.forEach((name, i) => (this.stages[name] = found[i]!));
  }

  private errorsOf(name: Operation): Diagnostic[] {
    return (this.stages[name] ?? []).flatMap(([, result]) => result.diagnostics);
  }

  private sorted(found: readonly Diagnostic[]): Diagnostic[] {
    return sortDiagnostics(found, this.run.rules, this.run.paths);
  }

  private conclude(
    found: readonly Diagnostic[],
    outputs: ProjectResult["outputs"],
    emitSkipped: boolean,
  ): ProjectResult {
    const diagnostics = this.sorted([...this.settings.errors, ...found]);
    return resultOf(diagnostics, this.facts.files, outputs, emitSkipped);
  }
}

/** The results as tsc's own order of checking gives them. Null if only that can tell. */
async function inTscOrder(
  { engine, signal, rules, log }: ProjectRun,
  project: Project,
  alone: Results,
  files: readonly string[],
): Promise<Results | null> {
  if (alone.some(([, { diagnostics }]) => diagnostics.some(({ code }) => OF_CASE.includes(code))))
    return null;
  if (rules.dependsOnOrder(alone)) {
    const causes = alone.filter((one) => rules.dependsOnOrder([one])).map(([file]) => file);
    const named = causes.slice(0, LOGGED_FILES).join(", ") || "several files";
    log(`checking in one piece: the errors of ${named} depend on the order of files`);
    return null;
  }
  const hasNotes = alone.some(([, { orderNotes }]) => orderNotes);
  if (!hasNotes || !rules.needsReplay(inProgramOrder(alone, files))) return alone;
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
