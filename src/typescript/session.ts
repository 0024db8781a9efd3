/** The TypeScript front end at work on one engine. */
import { once } from "node:events";
import { InputChanged } from "../files/disk.js";
import type { Discrepancy, Host, Outcome, Session, Task } from "../frontend/language.js";
import type { Diagnostic } from "../query/define.js";
import { Assumptions } from "./assumptions.js";
import { Auditor } from "./audit.js";
import type { BuiltFile, BuiltFiles } from "./compiler/built-files.js";
import { Checker } from "./compiler/checker.js";
import type { Compiler } from "./compiler/compiler.js";
import { LIBS, located } from "./compiler/portable.js";
import type { ProgramSpec } from "./compiler/settings.js";
import { QuotedChanges } from "./dependencies/quoted-types.js";
import { oddRootOf } from "./dependencies/quoted-paths.js";
import { partsOf } from "./dependencies/quoting.js";
import { checkEditsEarly } from "./early-check.js";
import { EditHints } from "./edit-hints.js";
import { FirstIndex, IndexCutShort } from "./first-index.js";
import { History } from "./history.js";
import { Moves } from "./moves.js";
import { Parser } from "./outline/parser.js";
import { OutputWriter } from "./outputs.js";
import { runProject } from "./project-run.js";
import { beyond, type Config, config, environment } from "./project/config.js";
import { type Project, projectKey, projectParts } from "./project/keys.js";
import { Lookups } from "./project/lookups.js";
import { builtFiles, outdatedFiles } from "./project/program.js";
import { BuiltTexts } from "./project/sources.js";
import type { GraphRun } from "./publish.js";
import { loadGraph, runGraph, twinInGraph } from "./references.js";
import { Provisional } from "./stages/provisional.js";
import { comparable } from "./stages/results.js";
import { Circles } from "./stages/circles.js";
import { Recalled } from "./stages/stages.js";
import { flagsOf, type TaskFlags } from "./task-flags.js";
import {
  ownerOf,
  type ResultsByProject,
  writeResults,
  type WrittenResults,
} from "./write-results.js";

const FEW_EDITS = 20;
const LAST_PROJECT = "last project";
const EXIT_CYCLE = 4;

export class TypeScriptSession implements Session {
  private readonly checker: Checker;
  private readonly parser: Parser;
  private readonly firstIndex: FirstIndex;
  private readonly assumptions: Assumptions;
  private readonly history: History;
  private readonly lookups: Lookups;
  private readonly auditor: Auditor;
  private readonly moves: Moves;
  /** What the last process checked. It is only a guess at what this one will. */
  private readonly lastSpec: ProgramSpec | undefined;
  private readonly writer: OutputWriter;
  private readonly hints = new EditHints();
  private readonly texts = new BuiltTexts();
  private readonly circles = new Circles();
  /** The projects whose files were checked one by one in the last run, and had no syntax error. */
  private readonly checked = new Set<Project>();
  /** Since the last run no file has come or gone, so the program is likely the same. */
  private sawOnlyEdits = true;

  constructor(
    private readonly host: Host,
    private readonly compiler: Compiler,
  ) {
    const { engine, disk } = host;
    const recalled = new Recalled();
    const provisional = new Provisional();
    this.lookups = new Lookups(host, compiler);
    disk.paths.mount(LIBS, compiler.libFolder);
    this.checker = new Checker(compiler, host, (project) => this.specOf(project));
    this.parser = new Parser(host.log);
    this.firstIndex = new FirstIndex(host, compiler);
    this.assumptions = new Assumptions(
      engine,
      provisional,
      recalled,
      this.circles,
      this.firstIndex,
    );
    this.history = new History(host, this.texts, recalled, this.lookups);
    this.auditor = new Auditor(host, this.checker, this.history);
    this.writer = new OutputWriter(host);
    engine.provide(Checker, this.checker);
    engine.provide(Parser, this.parser);
    engine.provide(EditHints, this.hints);
    engine.provide(BuiltTexts, this.texts);
    engine.provide(Lookups, this.lookups);
    engine.provide(Circles, this.circles);
    engine.provide(Provisional, provisional);
    engine.provide(QuotedChanges, new QuotedChanges(engine.table));
    engine.provide(Recalled, recalled);
    engine.set(environment, "compiler", this.compiler.version);
    // Before a move may turn the configuration red.
    this.lastSpec = this.peekLastSpec();
    this.moves = new Moves(host);
    engine.set(environment, "odd root", oddRootOf(disk.paths));
  }

  async run(task: Task, signal: AbortSignal): Promise<Outcome> {
    const flags = flagsOf(task);
    const mode = task.references === true ? "references" : task.emit ? "build" : "check";
    const project = projectKey({
      configFile: task.project,
      mode,
      flags: flags.ofProjects,
      salt: this.saltOf(task),
    });
    this.firstIndex.noteRun(project);
    let isRunning = true;
    if (this.sawOnlyEdits && this.checked.has(project) && !this.history.mayKnow(project))
      checkEditsEarly(this.checker, project, () => isRunning && !signal.aborted).catch(() => {});
    this.checked.clear();
    this.sawOnlyEdits = true;
    const outcome = await this.answer(task, project, flags, signal).finally(
      () => (isRunning = false),
    );
    const { paths } = this.host.disk;
    const elsewhere = this.lookups.differenceIn(task.cwd);
    return {
      ...outcome,
      ...(elsewhere && {
        inexact: `the name of a module, for which it looks for ${elsewhere} in the current folder`,
      }),
      diagnostics: outcome.diagnostics.map((found) => located(found, paths)),
    };
  }

  changed(keys: readonly string[]): void {
    this.moves.changed(keys);
    this.hints.clear();
    this.circles.clear();
    this.sawOnlyEdits &&= keys.every((key) => this.host.disk.known(key)?.hash);
    this.announceRevision(keys, keys);
  }

  /** After a few edits to sources the checker will be needed, and its program is likely the same. */
  async resume(keys: readonly string[]): Promise<void> {
    const { disk } = this.host;
    const areEdits =
      keys.length <= FEW_EDITS &&
      keys.every((key) => /\.[cm]?tsx?$/.test(key) && disk.known(key)?.hash);
    if (!areEdits || this.lastSpec === undefined) return;
    this.parser.start();
    await this.checker.startAhead(projectKey(this.lastSpec.project), this.lastSpec);
  }

  warmUp(): Promise<void> {
    return this.checker
      .catchUp()
      .catch((error) => this.host.log(`could not load the program again: ${error}`));
  }

  /** The first collection frees the checkers of the answer, and the second runs beside the save. */
  async conclude(): Promise<void> {
    void this.collectGarbage();
    await this.confirmTypes();
    void this.collectGarbage();
  }

  async settle(): Promise<void> {
    await this.history.save().catch(this.giveUpOnState);
    await this.checker.quiet();
    this.assumptions.dropUnconfirmed();
  }

  /** An answer from the history leaves the program behind, and 7.1 loads one anew once two files differ. */
  async prepare(signal: AbortSignal): Promise<void> {
    for (const project of this.checked) await this.checker.updateEarly(project)?.program;
    this.checker.rest();
    if (!signal.aborted) await Promise.race([this.collectGarbage(), once(signal, "abort")]);
  }

  audit(signal: AbortSignal): AsyncIterable<Discrepancy | undefined> {
    return this.auditor.audit([...this.checked], signal);
  }

  async vouchFor(key: unknown): Promise<void> {
    const [project] = [key].flat();
    if (typeof project === "string") await this.assumptions.confirmAll(project);
  }

  tracks(key: string): boolean {
    return this.checker.tracks(key) || this.history.tracks(key) || this.moves.tracks(key);
  }

  comparable(query: string, value: unknown): unknown {
    return comparable(this.compiler, query, value);
  }

  async close(): Promise<void> {
    await Promise.all([this.checker.close(), this.parser.close()]);
  }

  /** Recording the edges may show that more types are needed, whose fingerprints have edges too. */
  private async confirmTypes(): Promise<void> {
    const { assumptions, compiler, firstIndex, host } = this;
    for (;;) {
      const isCaughtUp = await assumptions.catchUp().then(() => true, this.giveUpOnTypes);
      if (compiler.madeNames) await assumptions.noteMadeNames(compiler.madeNames);
      const cut = assumptions.unconfirmed().find((project) => firstIndex.mustGiveWay(project));
      if (cut !== undefined) return this.leaveUnindexed(cut);
      await host.engine.settle();
      if (!isCaughtUp || !(await assumptions.assumeMissed().catch(this.giveUpOnTypes))) return;
    }
  }

  private async collectGarbage(): Promise<void> {
    if (this.host.waiter() === undefined) await this.checker.collectGarbage();
  }

  /** After an edit the next run does this work too. */
  private readonly giveUpOnTypes = (error: unknown): false => {
    if (!(error instanceof InputChanged || error instanceof IndexCutShort))
      this.host.log(`inferred types have no fingerprints yet: ${error}`);
    return false;
  };

  private readonly giveUpOnState = (error: unknown): void =>
    this.host.log(`this state is not remembered: ${error}`);

  private async leaveUnindexed(project: Project): Promise<void> {
    this.host.log(`indexing ${projectParts(project).configFile} is left for later`);
    if (this.checked.has(project)) this.firstIndex.noteCut(project);
    await this.history.saveUnindexed(project).catch(this.giveUpOnState);
    this.assumptions.abandon();
  }

  private async answer(
    task: Task,
    project: Project,
    taskFlags: TaskFlags,
    signal: AbortSignal,
  ): Promise<Outcome> {
    const { engine, disk } = this.host;
    const { all, ofProjects: flags } = taskFlags;
    const asTyped = projectKey({ ...projectParts(project), flags: all });
    const settings = await engine.fetch(config, asTyped, { signal });
    const { rules } = this.compiler;
    const isBuild =
      task.references === true || (task.references === "auto" && settings.references.length > 0);
    const printer = rules.printer({ configPath: disk.paths.pathOf(task.project), isBuild });
    const notes: string[] = [];
    const base = {
      files: [],
      notes,
      printer,
      ignoresCase: rules.ignoresCase,
      pretty: settings.options.pretty,
    };
    const run: GraphRun = {
      engine,
      signal,
      assumptions: this.assumptions,
      history: this.history,
      paths: disk.paths,
      rules,
      wantsJavaScript: task.emit,
      disk,
      texts: this.texts,
      stopsOnErrors: taskFlags.stopsOnErrors || rules.buildHaltsAtErrors,
      writtenBy: (configFile) => this.writer.written(ownerOf(configFile, flags)),
      settle: async () => {
        await this.confirmTypes();
        await this.settle();
      },
      changed: (files) => this.announceRevision(files, []),
      onChecked: (done) => this.checked.add(done),
      log: (message) => this.host.log(message),
    };
    if (settings.flagErrors.length > 0) {
      return {
        ...base,
        diagnostics: settings.flagErrors,
        exitCode: 1,
        refused: true,
        pretty: undefined,
      };
    }
    if (isBuild) return { ...base, ...(await this.runReferences(run, task, taskFlags)) };
    const delegate = settings.exists
      ? beyond(settings, task)
      : `${task.project}, which cannot be read`;
    if (delegate !== undefined) return { ...base, diagnostics: [], exitCode: 1, delegate };

    if (settings.rootFiles.length === 0 && settings.references.length > 0) {
      notes.push(`${task.project} has no files of its own, only references; you probably mean -b`);
    }
    const found = new Map([[project, await runProject(run, project)]]);
    if (this.host.memos.get(LAST_PROJECT) !== project)
      this.host.memos.set(LAST_PROJECT, project, true);
    const { results, ...trouble } = await this.written(run, task, found);
    const result = results.get(project)!;
    return {
      ...base,
      ...trouble,
      ...this.inexactness(result.diagnostics, false),
      diagnostics: result.diagnostics,
      exitCode: result.exitCode,
      files: [result.files],
    };
  }

  private saltOf({ emit }: Task): string | undefined {
    return emit ? this.host.pullSalt : undefined;
  }

  private inexactness(
    diagnostics: readonly Diagnostic[],
    isBuild: boolean,
  ): Pick<Outcome, "inexact"> {
    const parts = diagnostics
      .flatMap(partsOf)
      .map((part) => this.compiler.rules.inexactPart(part, isBuild));
    const inexact = parts.find((part) => part !== undefined);
    return inexact === undefined ? {} : { inexact };
  }

  private announceRevision(sources: readonly string[], onDisk: readonly string[]): void {
    this.checker.changed(onDisk);
    this.assumptions.changed();
    this.history.changed(sources);
    this.auditor.changed();
  }

  private async runReferences(
    run: GraphRun,
    task: Task,
    { ofProjects: flags, forTsc }: TaskFlags,
  ): Promise<Omit<Outcome, "notes">> {
    if (forTsc !== undefined) return { diagnostics: [], exitCode: 1, files: [], delegate: forTsc };
    const graph = await loadGraph(run, task.projects ?? [task.project], {
      flags,
      salt: this.saltOf(task),
    });
    if (graph.cycles.length > 0)
      return { diagnostics: graph.cycles, exitCode: EXIT_CYCLE, files: [], pretty: undefined };
    const delegate = graph.order.map((member) => beyond(member.config, task)).find(Boolean);
    if (delegate !== undefined) return { diagnostics: [], exitCode: 1, files: [], delegate };

    const { results: byMember, contested } = await runGraph(run, graph);
    const twin = run.rules.ignoresCase ? twinInGraph(graph, byMember) : undefined;
    const misspelled = twin && `${twin}, which the projects spell in two ways`;
    if (misspelled && task.write)
      return { diagnostics: [], exitCode: 1, files: [], delegate: misspelled };
    const inOrder = new Map(graph.order.map((member) => [member.project, byMember.get(member)!]));
    const { results: byProject, ...trouble } = await this.written(run, task, inOrder);
    const results = [...byProject.values()];
    const diagnostics = results.flatMap((result) => result.diagnostics);
    return {
      ...trouble,
      ...this.inexactness(diagnostics, true),
      ...(misspelled && { inexact: misspelled }),
      ...(contested && { inexact: `${contested}, which two projects write differently` }),
      diagnostics,
      exitCode: run.rules.exitCodeOfBuild(results),
      files: results.map((result) => result.files),
      // tsc -b takes this from its flags alone.
      pretty: undefined,
    };
  }

  private async written(
    run: GraphRun,
    task: Task,
    results: ResultsByProject,
  ): Promise<WrittenResults> {
    return task.write ? writeResults(run, this.writer, results, task) : { results };
  }

  /** Read without an edge: a file's results depend on the options, but not on the list of roots. */
  private async specOf(project: Project): Promise<ProgramSpec> {
    const { engine } = this.host;
    // The caller may be a provider, whose turn must end first.
    await undefined;
    const settings = await engine.fetch(config, project);
    const built = new Map<string, BuiltFile | null>();
    for (const file of engine.peek(outdatedFiles, project) ?? []) built.set(file, null);
    for (const file of engine.peek(builtFiles, project) ?? [])
      if (this.texts.has(file)) built.set(file, this.texts.get(file)!);
    return this.specFrom(project, settings, built);
  }

  private peekLastSpec(): ProgramSpec | undefined {
    const project = this.host.memos.get(LAST_PROJECT) as Project | undefined;
    const settings = project === undefined ? undefined : this.host.engine.peek(config, project);
    return settings && this.specFrom(project!, settings, new Map());
  }

  private specFrom(project: Project, settings: Config, built: BuiltFiles): ProgramSpec {
    return { id: settings.id, project: projectParts(project), settings, built };
  }
}
