/**
 * The one adapter to the checker. It is a cache outside the graph, and holds no truth of its own:
 * whatever it is asked, it first brings its program in line with the current revision. Its process
 * starts when something is first red.
 */
import type { Host } from "../../frontend/language.js";
import type { Diagnostic } from "../../query/define.js";
import type { Compiler, CompilerProcess, HeadStart, Observed, WholeProgram } from "./compiler.js";
import type { Lineage } from "./lineage.js";
import { located } from "./portable.js";
import type { Program } from "./program.js";
import type { ProgramSpec, ProjectParts, Settings } from "./settings.js";

/** A loaded program holds its files and its types in the compiler's memory. */
const MAX_LINEAGES = 8;

export class Checker {
  private process: CompilerProcess | undefined;
  private ahead: { readonly project: string; readonly headStart: HeadStart } | undefined;
  /** The least recently used first. */
  private readonly lineages = new Map<string, Lineage>();
  private readonly current = new Map<string, Promise<Program>>();
  private readonly syncs = new Map<string, Promise<unknown>>();

  constructor(
    readonly compiler: Compiler,
    readonly host: Host,
    private readonly specOf: (project: string) => Promise<ProgramSpec>,
  ) {}

  /** Tells of a new revision, in which these paths differ. */
  changed(keys: readonly string[]): void {
    this.current.clear();
    this.dropHeadStart();
    for (const { pending } of this.lineages.values()) for (const key of keys) pending.add(key);
  }

  tracks(key: string): boolean {
    return (
      this.process?.tracks(key) === true ||
      [...this.lineages.values()].some((l) => l.program?.probes.has(key))
    );
  }

  /** Starts loading a project while the graph is still being read. */
  async startAhead(project: string, spec: ProgramSpec): Promise<void> {
    const headStart = this.compiler.startAhead?.(spec, this.host);
    if (headStart === undefined) {
      this.sync(project, spec).catch(() => {});
      return this.connect().flushed();
    }
    this.host.log(`starting TypeScript ${this.compiler.version} ahead of the graph`);
    this.ahead = { project, headStart };
    return headStart.flushed();
  }

  /** Swaps a program that was started ahead for one that can follow edits. */
  async catchUp(): Promise<void> {
    if (this.ahead) await this.observedProgram(this.ahead.project);
  }

  readConfig(project: ProjectParts): Promise<Observed<Settings>> {
    return this.connect().readConfig(project);
  }

  /** The project's program, as the current revision has it. */
  async program(project: string): Promise<Program> {
    const { ahead } = this;
    if (ahead?.project !== project) return this.observedProgram(project);
    const { headStart } = ahead;
    const spec = await this.specOf(project);
    const program =
      spec.id === headStart.spec.id ? await headStart.program.catch(() => {}) : undefined;
    return program && headStart.alive && ahead === this.ahead
      ? program
      : this.observedProgram(project);
  }

  /** Whether `program` may be one that reads the disk by itself. */
  isAhead(project: string): boolean {
    return this.ahead?.project === project;
  }

  /** As `program`, with a record of all that the checker looked at. */
  observedProgram(project: string): Promise<Program> {
    if (this.ahead?.project === project) this.dropHeadStart();
    this.connect();
    let program = this.current.get(project);
    if (program === undefined) {
      const started = this.specOf(project).then((spec) => this.sync(project, spec));
      started.catch(() => this.current.get(project) === started && this.current.delete(project));
      this.current.set(project, (program = started));
    }
    return program;
  }

  async checkWhole(project: string): Promise<Observed<WholeProgram>> {
    const spec = await this.specOf(project);
    return this.connect().checkWhole(spec, () => this.observedProgram(project));
  }

  /** If only some source files' texts have changed, starts to update the program and returns both. */
  updateEarly(project: string): { files: string[]; program: Promise<Program> } | undefined {
    const lineage = this.process?.alive ? this.lineages.get(project) : undefined;
    const files = lineage?.onlyTextsChanged();
    if (!files || lineage!.spec!.built.size > 0) return undefined;
    return { files, program: this.sync(project, lineage!.spec!) };
  }

  /** Whether the checker has given this file's diagnostics in the current revision. It starts nothing. */
  async hasChecked(project: string, file: string): Promise<boolean> {
    return (await this.current.get(project)?.catch(() => {}))?.hasChecked(file) === true;
  }

  /** Tells a listener of a file's errors, if it has any, ahead of the whole answer. */
  announce(file: string, diagnostics: readonly Diagnostic[]): void {
    if (diagnostics.length === 0) return;
    const { paths } = this.host.disk;
    this.host.announce(
      file,
      diagnostics.map((found) => located(found, paths)),
    );
  }

  /** Ends when no load is under way: the disk's view must not move under one. */
  async quiet(): Promise<void> {
    await Promise.all(this.syncs.values());
    await this.process?.quiet();
  }

  /** See `CompilerProcess`. */
  async collectGarbage(): Promise<void> {
    await this.process?.collectGarbage?.();
  }

  rest(): void {
    for (const { program } of this.lineages.values()) program?.forgetResults();
  }

  async close(): Promise<void> {
    await Promise.all([this.process?.close(), this.ahead?.headStart.close()]);
  }

  private dropHeadStart(): void {
    void this.ahead?.headStart.close();
    this.ahead = undefined;
  }

  private sync(project: string, spec: ProgramSpec): Promise<Program> {
    const turn = this.syncs.get(project) ?? Promise.resolve();
    const result = turn.then(() => this.lineageOf(project).sync(spec));
    this.syncs.set(
      project,
      result.catch(() => {}),
    );
    return result;
  }

  private lineageOf(project: string): Lineage {
    const process = this.connect();
    const lineage = this.lineages.get(project) ?? process.newLineage();
    this.lineages.delete(project);
    this.lineages.set(project, lineage);
    for (const [other, old] of this.lineages) {
      if (this.lineages.size <= MAX_LINEAGES) break;
      if (other === project || this.current.has(other) || old.program === undefined) continue;
      old.close();
      this.lineages.delete(other);
    }
    return lineage;
  }

  private connect(): CompilerProcess {
    if (this.process?.alive) return this.process;
    this.lineages.clear();
    this.current.clear();
    this.host.log(`starting TypeScript ${this.compiler.version}`);
    return (this.process = this.compiler.start(this.host));
  }
}
