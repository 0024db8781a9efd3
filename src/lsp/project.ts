/** An editor's subscription to one project. If the daemon dies, it starts another and resumes. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Address } from "../protocol/address.js";
import type { Connection } from "../protocol/connection.js";
import { connectOrStart, unlessGone } from "../protocol/launch.js";
import type {
  Explanation,
  Notifications,
  Report,
  TaskParams,
  WireDiagnostic,
} from "../protocol/messages.js";
import { whyNoAnswer } from "../protocol/no-answer.js";
import type { Documents } from "./documents.js";

export interface ProjectEvents {
  /** @param isComplete No more diagnostics of this change are to come. */
  changed(isComplete: boolean): void;
  progress(project: Project, progress: Notifications["progress"] | undefined): void;
  say(message: string, isError: boolean): void;
}

const RETRY_MS = [50, 200, 1000, 5000, 15_000];

export class Project {
  /** By file. Those without one are shown on the configuration. */
  readonly diagnostics: Map<string, readonly WireDiagnostic[]> = new Map();
  isChecking = true;
  /** Why there is no answer. */
  failure: string | undefined;
  /** Since this was last cleared, the disk has changed or the number of its files has. */
  mayHoldOtherFiles = false;
  private fileCount: number | undefined;
  private wasTypedIn = false;
  private connection: Promise<Connection | undefined>;
  private isClosed = false;
  private failures = 0;

  constructor(
    private readonly address: Address,
    private readonly task: TaskParams,
    private readonly documents: Documents,
    private readonly events: ProjectEvents,
    isPrepared: Promise<void>,
  ) {
    this.connection = isPrepared.then(() => this.connect());
  }

  /** Tells the daemon what the editor now has of a file. */
  async sync(file: string): Promise<void> {
    this.wasTypedIn = true;
    const connection = await this.connection;
    await connection
      ?.request("setOverlay", { file, text: this.documents.open.get(file)?.text ?? null })
      .catch((error) => this.complain(error));
  }

  /** Ends when `diagnostics` reflects every edit and every write made before the call. */
  async refresh(signal: AbortSignal): Promise<void> {
    try {
      const report = await this.ask((connection) => connection.request("check", this.task, signal));
      if (report) this.accept(report);
    } catch (error) {
      if (signal.aborted) throw error;
      this.fail((error as Error).message);
    }
  }

  /** None while it cannot be checked. */
  async files(): Promise<string[]> {
    const asked = this.ask((connection) => connection.request("files", this.task));
    return (await asked.catch(() => undefined))?.files ?? [];
  }

  explain(file: string): Promise<Explanation | undefined> {
    return this.ask((connection) => connection.request("explain", { ...this.task, file }));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.events.progress(this, undefined);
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
      this.listenTo(connection);
      const requests = [...this.documents.open].map(([file, { text }]) =>
        connection.request("setOverlay", { file, text }),
      );
      await Promise.all([...requests, connection.request("subscribe", this.task)]).catch((error) =>
        this.complain(error),
      );
      return connection;
    } catch (error) {
      this.isChecking = false;
      this.fail((error as Error).message);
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

  private listenTo(connection: Connection): void {
    connection.on("started", () => {
      this.isChecking = true;
      this.events.changed(false);
    });
    connection.on("report", (report) => {
      const { files } = report.counts;
      this.mayHoldOtherFiles ||=
        this.fileCount !== undefined && (files !== this.fileCount || !this.wasTypedIn);
      [this.isChecking, this.fileCount, this.wasTypedIn] = [false, files, false];
      this.accept(report);
    });
    connection.on("failed", ({ message }) => {
      this.isChecking = false;
      this.fail(message);
    });
    connection.on("progress", (progress) => {
      if (this.isChecking && !this.isClosed) this.events.progress(this, progress);
    });
    connection.on("note", ({ message }) => this.events.say(message, false));
    connection.on("fileDiagnostics", ({ file, diagnostics }) => {
      // A syntax error may yet hide them, and only after `started` is a report sure to follow.
      if (!this.isChecking) return;
      if (diagnostics.length > 0) this.diagnostics.set(file, diagnostics);
      else if (!this.diagnostics.delete(file)) return;
      this.events.changed(false);
    });
  }

  private accept({ diagnostics, notes, delegate, uncached }: Report): void {
    this.failures = 0;
    for (const note of notes) this.events.say(note, false);
    if (delegate === undefined) this.show(diagnostics, undefined);
    else this.fail(whyNoAnswer({ delegate, uncached }));
  }

  /** The last answer must not stand for the present one. */
  private fail(cause: string): void {
    const message = `cannot check this project: ${cause}`;
    this.events.say(message, true);
    this.show([{ message, category: "error" }], cause);
  }

  private show(diagnostics: readonly WireDiagnostic[], failure: string | undefined): void {
    const byFile = new Map<string, WireDiagnostic[]>();
    for (const diagnostic of diagnostics) {
      const file = diagnostic.file ?? this.task.project ?? this.address.root;
      if (!byFile.has(file)) byFile.set(file, []);
      byFile.get(file)!.push(diagnostic);
    }
    this.diagnostics.clear();
    for (const [file, list] of byFile) this.diagnostics.set(file, list);
    this.failure = failure;
    this.events.progress(this, undefined);
    this.events.changed(true);
  }

  private complain(error: unknown): void {
    try {
      unlessGone(error);
    } catch {
      this.events.say((error as Error).message, true);
    }
  }
}
