/** The daemon's methods, apart from any transport: --no-daemon calls them directly. */
import path from "node:path";
import { withSlashes } from "../files/observe.js";
import { Paths } from "../files/paths.js";
import { VERSION } from "../package-info.js";
import { type Address, frontendStampOf } from "../protocol/address.js";
import {
  type DaemonInfo,
  type MethodName,
  type Params,
  PROTOCOL_VERSION,
  type Report,
  type Result,
  type RunParams,
  type TaskParams,
} from "../protocol/messages.js";
import { Audit } from "./audit.js";
import type { Client } from "./client.js";
import type { Language, Outcome, Task, Toolchain } from "../frontend/language.js";
import { appendLog, logFileIn } from "./log.js";
import { checkParams } from "./params.js";
import { reportOf, toWire } from "../report/report.js";
import { Runner, type RunnerEvents, type RunOptions, type Work } from "./runner.js";
import type { Settings } from "./settings.js";
import { Subscriptions } from "./subscriptions.js";
import { Toolchains } from "./toolchains.js";
import { Watcher } from "./watching/watcher.js";
import type { Workspace, WorkspaceOptions } from "./workspace.js";

type Handlers = {
  [M in Exclude<MethodName, "shutdown">]: (
    params: Params<M>,
    client: Client,
    signal: AbortSignal,
  ) => Result<M> | Promise<Result<M>>;
};

const PROGRESS_INTERVAL_MS = 100;
const DEFAULT_EXPLAINED = 20;

export class Service {
  readonly clients: Set<Client> = new Set();
  private readonly paths: Paths;
  private readonly info: DaemonInfo;
  private readonly options: WorkspaceOptions;
  private readonly runner: Runner;
  private readonly audit: Audit;
  private readonly toolchains: Toolchains;
  private readonly watcher: Watcher;
  private readonly subscriptions: Subscriptions;
  /** Trouble with the cache, to be told with the next answer. */
  private readonly warnings = new Set<string>();
  /** The client whose work is running. */
  private served: Client | undefined;
  /** What is done again, ahead of any request, when a file is saved. */
  private last: { readonly task: Task; readonly params: TaskParams } | undefined;
  private isPreparing = false;
  private filesChecked = 0;
  private filesCheckedAtLastAnswer = 0;
  private progressAt = 0;

  constructor(
    private readonly address: Address,
    private readonly language: Language,
    settings: Settings,
  ) {
    const { root, cacheDir } = address;
    this.paths = new Paths(root);
    this.info = {
      version: VERSION,
      protocol: PROTOCOL_VERSION,
      pid: process.pid,
      root,
      frontendStamp: frontendStampOf(address),
    };
    this.options = {
      root,
      cacheDir,
      language,
      historyBytes: settings.historyBytes,
      log: this.log,
      warn: (message) => {
        if (!this.warnings.has(message)) this.log(message);
        this.warnings.add(message);
      },
      countChecked: (files) => (this.filesChecked += files),
      progress: (phase, done, total) => this.progress(phase, done, total),
      announce: (file, diagnostics) => {
        if (!this.served?.subscription) return;
        this.served.notify("fileDiagnostics", {
          file: this.paths.pathOf(file),
          diagnostics: diagnostics.map(toWire),
        });
      },
    };
    this.watcher = new Watcher(settings.watch, {
      root: this.paths.root,
      disk: () => this.runner.disk,
      pivots: () => this.toolchains.places(),
      look: (keys) => this.look(keys),
      patrol: () => this.patrol(),
      gaveUp: (message) => {
        this.log(message);
        this.subscriptions.tell(message);
      },
    });
    this.subscriptions = new Subscriptions(this.clients, (client, params, signal) =>
      this.answer(params, params.build === true, client, signal).finally(() =>
        this.watcher.follow(),
      ),
    );
    this.toolchains = new Toolchains(language, root, () => this.subscriptions.wakeAll());
    this.audit = new Audit(settings.auditSeconds, {
      log: this.log,
      corrected: () => (this.subscriptions.any ? this.subscriptions.wakeAll() : this.prepare()),
    });
    const events: RunnerEvents = {
      hasSubscribers: () => this.hasSubscribers,
      changed: (keys, disk) => this.subscriptions.diskChanged(keys, disk, this.served),
      idle: () => this.watcher.follow(),
    };
    this.runner = new Runner(this.options, events, this.audit);
  }

  readonly log = (message: string): void => appendLog(logFileIn(this.address.cacheDir), message);

  get hasSubscribers(): boolean {
    return this.subscriptions.any;
  }

  get busy(): boolean {
    return this.runner.busy || this.watcher.busy;
  }

  async handle<M extends keyof Handlers>(
    method: M,
    params: Params<M>,
    client: Client,
    signal: AbortSignal,
  ): Promise<Result<M>> {
    checkParams(method, params);
    return this.handlers[method](params, client, signal);
  }

  leave(client: Client): void {
    this.subscriptions.end(client);
    this.clients.delete(client);
    this.watcher.setWanted(this.subscriptions.any);
  }

  /** Returns the warnings that nobody has been told of. */
  async close(): Promise<string[]> {
    for (const client of this.clients) this.subscriptions.end(client);
    this.watcher.close();
    await this.runner.close();
    return [...this.warnings];
  }

  private readonly handlers: Handlers = {
    initialize: () => this.info,
    status: () => ({
      ...this.info,
      state: this.busy ? "busy" : "idle",
      filesChecked: this.filesChecked,
      uptimeSeconds: Math.round(process.uptime()),
      memoryBytes: process.memoryUsage.rss(),
      clients: this.clients.size,
      watching: this.watcher.mode,
      cacheDir: this.address.cacheDir,
      log: logFileIn(this.address.cacheDir),
      typescript: this.toolchains.last?.version,
      typescriptPath: this.toolchains.last?.path,
      filesAudited: this.audit.filesAudited,
      defects: this.audit.defects,
    }),
    flush: () => this.runner.flush().then(() => null),
    check: (params, client, signal) => this.answer(params, false, client, signal),
    build: (params, client, signal) => this.answer(params, true, client, signal),
    prepare: (params) => {
      this.last = this.toolchains.locate(params.typescript)?.uncached
        ? undefined
        : { task: this.taskOf(params, false), params };
      this.prepare();
      return null;
    },
    subscribe: (params, client) => {
      this.subscriptions.begin(client, params);
      this.watcher.setWanted(true);
      return null;
    },
    unsubscribe: (_params, client) => {
      this.subscriptions.end(client);
      this.watcher.setWanted(this.subscriptions.any);
      return null;
    },
    setOverlay: ({ file, text }, client) => {
      const key = this.keyOf(file);
      if ((client.overlays.get(key) ?? null) === text) return null;
      if (text === null) client.overlays.delete(key);
      else client.overlays.set(key, text);
      this.subscriptions.overlaysChanged(client);
      return null;
    },
    files: (params, client, signal) =>
      this.inspect(params, client, signal, async (_workspace, _signal, { files }) => ({
        files: [...new Set(files.flat())].map((key) => this.paths.pathOf(key)),
      })),
    explain: async ({ file, limit = DEFAULT_EXPLAINED, ...params }, client, signal) => {
      const { explain } = await import("./inspect/explain.js");
      return this.inspect(params, client, signal, async (workspace) =>
        explain(workspace, this.language, file && this.keyOf(file), limit),
      );
    },
    impact: async ({ file, name, ...params }, client, signal) => {
      const { impact } = await import("./inspect/impact.js");
      return this.inspect(params, client, signal, async (workspace) =>
        impact(workspace, this.language, this.keyOf(file), name),
      );
    },
    query: async ({ name, key, ...params }, client, signal) => {
      const { runQuery } = await import("./inspect/run-node.js");
      return this.inspect(params, client, signal, (workspace, abort) =>
        runQuery(workspace, this.language, name, key, abort),
      );
    },
    force: async ({ node, ...params }, client, signal) => {
      const { force } = await import("./inspect/run-node.js");
      return this.inspect(params, client, signal, (workspace, abort) =>
        force(workspace, node, abort),
      );
    },
    graph: async ({ filter, format = "json", ...params }, client, signal) => {
      const [{ graphData, toDot }, { toHtml }] = await Promise.all([
        import("./inspect/graph.js"),
        import("./inspect/page.js"),
      ]);
      const data = await this.inspect(params, client, signal, async (workspace) =>
        graphData(workspace, this.language, filter),
      );
      return format === "json" ? data : { text: format === "dot" ? toDot(data) : toHtml(data) };
    },
  };

  private async answer(
    params: RunParams,
    emit: boolean,
    client: Client,
    cancel: AbortSignal,
  ): Promise<Report> {
    const cwd = params.cwd ?? this.address.root;
    const { uncached, version, note } = this.toolchains.locate(params.typescript) ?? {};
    if (uncached !== undefined) {
      this.last = undefined;
      const delegate = `TypeScript ${version}`;
      return reportOf(
        { diagnostics: [], exitCode: 1, files: [], delegate, uncached },
        params,
        cwd,
        0,
      );
    }
    const isWatched = client.subscription?.running?.signal === cancel;
    const task = { ...this.taskOf(params, emit), umask: params.umask, isWatched };
    this.last = { task, params };
    const started = performance.now();
    const { outcome, differences, recorder } = await this.serve(
      params,
      client,
      cancel,
      async (live, signal) => {
        const found = await live.session.run(task, signal);
        const verified = { live, task, outcome: found, overlays: client.overlays };
        const verifier = params.verify && !found.delegate ? await import("./verify.js") : undefined;
        return {
          outcome: found,
          differences: await verifier?.verify(this.options, verified, signal),
          recorder: live.recorder,
        };
      },
    );

    const checked = this.filesChecked - this.filesCheckedAtLastAnswer;
    this.filesCheckedAtLastAnswer = this.filesChecked;
    const report = reportOf(outcome, params, cwd, checked);
    const notes = [...(note ? [note] : []), ...report.notes, ...this.warnings];
    const extras = {
      notes,
      differences,
      timings: params.timings ? recorder.timings() : undefined,
      trace: params.trace ? recorder.trace() : undefined,
    };
    this.warnings.clear();
    recorder.clear();
    const summary = `${emit ? "built" : "checked"} ${task.project}: ${report.counts.errors} errors, ${checked} files rechecked`;
    setImmediate(this.log, `${summary}, ${Math.round(performance.now() - started)} ms`);
    return { ...report, ...extras };
  }

  /** The graph is first brought up to date, and all its edges recorded. */
  private inspect<T>(
    params: TaskParams,
    client: Client,
    cancel: AbortSignal,
    look: (workspace: Workspace, signal: AbortSignal, outcome: Outcome) => Promise<T>,
  ): Promise<T> {
    return this.serve(params, client, cancel, async (workspace, signal) => {
      const outcome = await workspace.session.run(this.taskOf(params, false), signal);
      await workspace.settle();
      return look(workspace, signal, outcome);
    });
  }

  private async serve<T>(
    params: TaskParams,
    client: Client,
    signal: AbortSignal,
    work: Work<T>,
  ): Promise<T> {
    const overlays = (): Client["overlays"] => {
      this.served = client;
      this.subscriptions.beginsToSee(client, signal);
      return new Map(client.overlays);
    };
    client.waiting++;
    try {
      const hasWork = this.runner.disk?.overlaysDifferFrom(client.overlays);
      return await this.runner.run(work, {
        signal,
        overlays,
        hasWork,
        isUnasked: client.subscription !== undefined,
        toolchain: () => this.toolchains.usable(params.typescript),
      });
    } finally {
      client.waiting--;
      if (this.served === client) this.served = undefined;
      this.subscriptions.revisionReached(this.runner.revision, client);
    }
  }

  /** Changes that were known have been announced, so they only get another try at being taken in. */
  private patrol(): boolean {
    const { disk } = this.runner;
    if (!disk?.hasChanges) {
      this.look(undefined);
      return disk?.hasChanges === true;
    }
    this.toolchains.lookAgain();
    this.runner.look();
    this.subscriptions.diskChanged([], disk, undefined);
    return false;
  }

  private look(keys: string[] | undefined): void {
    if (keys === undefined) this.toolchains.lookAgain();
    if (!this.runner.look(keys)) return;
    if (this.subscriptions.any)
      this.subscriptions.diskChanged(this.runner.disk!.changes(), this.runner.disk!, undefined);
    // A new cache would lie in the way of whoever is still removing node_modules.
    else this.prepare({ onlyIfCurrent: true });
  }

  private prepare(limits: Pick<RunOptions, "onlyIfCurrent"> = {}): void {
    const { last } = this;
    if (last === undefined || this.isPreparing) return;
    this.isPreparing = true;
    const work: Work<unknown> = (workspace, signal) =>
      workspace.session.run({ ...last.task, write: false }, signal);
    const overlays = (): Client["overlays"] => {
      this.isPreparing = false;
      return new Map();
    };
    const toolchain = (): Toolchain | undefined => this.toolchains.usable(last.params.typescript);
    this.runner
      .run(work, { ...limits, unswept: true, isUnasked: true, overlays, toolchain })
      .catch((error) => {
        this.isPreparing = false;
        this.log(`could not check ahead: ${error}`);
      });
  }

  private progress(phase: string, done: number, total: number): void {
    const now = performance.now();
    if (now - this.progressAt < PROGRESS_INTERVAL_MS || done === total) return;
    this.progressAt = now;
    for (const client of this.clients)
      if (client.waiting > 0) client.notify("progress", { phase, done, total });
  }

  private taskOf(
    { project, projects, flags = [], cwd, references = false, onlyDiagnostics }: TaskParams,
    emit: boolean,
  ): Task {
    const configFile = project === undefined ? "tsconfig.json" : this.keyOf(project);
    return {
      project: configFile,
      projects: projects?.map((file) => this.keyOf(file)),
      flags,
      cwd: cwd === undefined ? "." : this.keyOf(cwd),
      references,
      onlyDiagnostics,
      emit,
      write: emit,
    };
  }

  private keyOf(file: string): string {
    return this.paths.keyOf(withSlashes(path.resolve(file)));
  }
}
