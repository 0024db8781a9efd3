/**
 * The one adapter to the checker. It is a cache outside the graph, and holds no truth of its own:
 * whatever it is asked, it first brings its program in line with the current revision. Its process
 * starts when something is first red.
 */
import type { Host } from "../../daemon/frontend.js";
import type { Diagnostic } from "../../query/define.js";
import { Connection } from "./native/connection.js";
import { located } from "./portable.js";
import { CheckerFileSystem, Probes, type View } from "./native/file-system.js";
import { HeadStart } from "./native/head-start.js";
import { Lineage, type ProgramSpec } from "./lineage.js";
import type { Compiler } from "./locate.js";
import type { Program } from "./program.js";
import type { Resolver } from "./native/resolver.js";

/** Each keeps the types that it has worked out, until its next edit. */
const MAX_LINEAGES = 8;

export class Checker {
  private connection: Connection | undefined;
  private headStart: HeadStart | undefined;
  private files: CheckerFileSystem;
  /** The least recently used first. */
  private readonly lineages = new Map<string, Lineage>();
  private readonly current = new Map<string, Promise<Program>>();
  private readonly syncs = new Map<string, Promise<unknown>>();

  constructor(
    readonly compiler: Compiler,
    readonly host: Host,
    private readonly specOf: (project: string) => Promise<ProgramSpec>,
  ) {
    this.files = new CheckerFileSystem(host.disk);
  }

  /** Tells of a new revision, in which these paths differ. */
  changed(keys: readonly string[]): void {
    this.current.clear();
    this.dropHeadStart();
    for (const { pending } of this.lineages.values()) for (const key of keys) pending.add(key);
  }

  tracks(key: string): boolean {
    return (
      this.files.stray.has(key) ||
      [...this.lineages.values()].some((l) => l.program?.probes.has(key))
    );
  }

  /** Starts loading a project while the graph is still being read. */
  startAhead(project: string, spec: ProgramSpec): Promise<void> {
    this.host.log(`starting TypeScript ${this.compiler.version} ahead of the graph`);
    this.headStart = new HeadStart(project, spec, this.compiler.executable, this.host);
    return this.headStart.underWay();
  }

  /** Swaps a program that was started ahead for one that can follow edits. */
  async catchUp(): Promise<void> {
    if (this.headStart) await this.observedProgram(this.headStart.project);
  }

  /** The project's program, as the current revision has it. */
  async program(project: string): Promise<Program> {
    const { headStart } = this;
    if (headStart?.project !== project) return this.observedProgram(project);
    const spec = await this.specOf(project);
    const ahead =
      spec.id === headStart.spec.id ? await headStart.program.catch(() => {}) : undefined;
    return ahead?.connection.alive && headStart === this.headStart
      ? ahead
      : this.observedProgram(project);
  }

  /** As `program`, with a record of all that the checker looked at. */
  observedProgram(project: string): Promise<Program> {
    if (this.headStart?.project === project) this.dropHeadStart();
    this.connect();
    let program = this.current.get(project);
    if (program === undefined) {
      const started = this.specOf(project).then((spec) => this.sync(project, spec));
      started.catch(() => this.current.get(project) === started && this.current.delete(project));
      this.current.set(project, (program = started));
    }
    return program;
  }

  resolverOf(project: string): Resolver {
    return this.lineageOf(project).resolver;
  }

  /** If only some source files' texts have changed, starts to update the program and returns both. */
  updateEarly(project: string): { files: string[]; program: Promise<Program> } | undefined {
    const lineage = this.connection?.alive ? this.lineages.get(project) : undefined;
    const files = lineage?.onlyTextsChanged();
    if (!files || lineage!.spec!.built.size > 0) return undefined;
    return { files, program: this.sync(project, lineage!.spec!) };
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

  /** For a request that makes the checker look at files. */
  observed<T>(view: View, request: (connection: Connection) => Promise<T>): Promise<T> {
    const connection = this.connect();
    return this.files.during(view, () => request(connection));
  }

  /** Ends when no load is under way: the disk's view must not move under one. */
  async quiet(): Promise<void> {
    await Promise.all(this.syncs.values());
    await this.files.during(
      { probes: new Probes(), built: new Map(), sendTexts: true },
      async () => {},
    );
  }

  rest(): void {
    for (const { program } of this.lineages.values()) program?.forgetResults();
  }

  async close(): Promise<void> {
    await Promise.all([this.connection?.close(), this.headStart?.close()]);
  }

  private dropHeadStart(): void {
    void this.headStart?.close();
    this.headStart = undefined;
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
    const connection = this.connect();
    const lineage = this.lineages.get(project) ?? new Lineage(connection, this.files, this.host);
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

  private connect(): Connection {
    if (this.connection?.alive) return this.connection;
    const { disk, log } = this.host;
    this.lineages.clear();
    this.current.clear();
    this.files = new CheckerFileSystem(disk);
    log(`starting TypeScript ${this.compiler.version}`);
    return (this.connection = new Connection(
      this.compiler.executable,
      disk.paths.root,
      this.files.callbacks,
      log,
    ));
  }
}
