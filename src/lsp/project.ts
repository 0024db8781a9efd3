/** An editor's subscription to one project. If the daemon dies, it starts another and resumes. */
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Address } from "../protocol/address.js";
import type { Connection } from "../protocol/connection.js";
import { connectOrStart, unlessGone } from "../protocol/launch.js";
import type { Notifications, Report, TaskParams, WireDiagnostic } from "../protocol/messages.js";
import { whyNoAnswer } from "../protocol/no-answer.js";

export interface ProjectEvents {
  /** The diagnostics of these files may be different now. */
  changed(files: Iterable<string>, isComplete: boolean): void;
  progress(project: Project, progress: Notifications["progress"] | undefined): void;
  say(message: string, isError: boolean): void;
}

const RETRY_MS = [50, 200, 1000, 5000, 15_000];

export class Project {
  /** By file. Those without one are shown on the configuration. */
  readonly diagnostics: Map<string, readonly WireDiagnostic[]> = new Map();
  private connection: Promise<Connection | undefined>;
  private isClosed = false;
  private failures = 0;

  /** @param buffers The editor's unsaved texts, by file. */
  constructor(
    private readonly address: Address,
    private readonly task: TaskParams,
    private readonly buffers: ReadonlyMap<string, string>,
    private readonly events: ProjectEvents,
  ) {
    this.connection = this.connect();
  }

  /** Tells the daemon what `buffers` now says of a file. */
  async sync(file: string): Promise<void> {
    const connection = await this.connection;
    await connection
      ?.request("setOverlay", { file, text: this.buffers.get(file) ?? null })
      .catch((error) => this.complain(error));
  }

  /** Ends when `diagnostics` reflects every edit and every write made before the call. */
  async refresh(signal: AbortSignal): Promise<void> {
    const report = await this.ask((connection) => connection.request("check", this.task, signal));
    if (report) this.accept(report);
  }

  async contains(file: string): Promise<boolean> {
    const answer = await this.ask((connection) => connection.request("files", this.task));
    return answer?.files.some((other) => path.normalize(other) === file) === true;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    (await this.connection)?.close();
  }

  private async ask<T>(request: (connection: Connection) => Promise<T>): Promise<T | undefined> {
    for (let attempt = 0; attempt < RETRY_MS.length && !this.isClosed; attempt++) {
      const connection = await this.connection;
      if (connection === undefined) break;
      const result = await request(connection).catch(unlessGone);
      if (result !== undefined) return result;
      await connection.closed;
    }
    return undefined;
  }

  private async connect(): Promise<Connection | undefined> {
    try {
      const connection = await connectOrStart(this.address);
      void connection.closed.then(() => this.reconnect());
      connection.on("report", (report) => this.accept(report));
      connection.on("progress", (progress) => this.events.progress(this, progress));
      connection.on("failed", ({ message }) => {
        this.events.progress(this, undefined);
        this.events.say(message, true);
      });
      connection.on("fileDiagnostics", ({ file: withSlashes, diagnostics }) => {
        const file = path.normalize(withSlashes);
        this.diagnostics.set(file, diagnostics);
        this.events.changed([file], false);
      });
      const requests = [...this.buffers].map(([file, text]) =>
        connection.request("setOverlay", { file, text }),
      );
      await Promise.all([...requests, connection.request("subscribe", this.task)]).catch((error) =>
        this.complain(error),
      );
      return connection;
    } catch (error) {
      this.events.say((error as Error).message, true);
      setTimeout(() => this.reconnect(), RETRY_MS.at(-1)).unref();
      return undefined;
    }
  }

  private reconnect(): void {
    if (this.isClosed) return;
    this.events.progress(this, undefined);
    const delay = RETRY_MS[Math.min(this.failures++, RETRY_MS.length - 1)];
    this.connection = sleep(delay).then(() => (this.isClosed ? undefined : this.connect()));
  }

  private accept({ diagnostics, notes, delegate, uncached }: Report): void {
    this.failures = 0;
    const files = new Set(this.diagnostics.keys());
    const byFile = new Map<string, WireDiagnostic[]>();
    for (const diagnostic of diagnostics) {
      const file = path.normalize(diagnostic.file ?? this.task.project ?? this.address.root);
      if (!byFile.has(file)) byFile.set(file, []);
      byFile.get(file)!.push(diagnostic);
      files.add(file);
    }
    this.diagnostics.clear();
    for (const [file, list] of byFile) this.diagnostics.set(file, list);
    for (const note of notes) this.events.say(note, false);
    if (delegate !== undefined)
      this.events.say(`cannot check this project: ${whyNoAnswer({ delegate, uncached })}`, true);
    this.events.progress(this, undefined);
    this.events.changed(files, true);
  }

  private complain(error: unknown): void {
    try {
      unlessGone(error);
    } catch {
      this.events.say((error as Error).message, true);
    }
  }
}
