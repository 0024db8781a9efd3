/**
 * Gets diagnostics to the editor. An editor keeps pushed and pulled ones apart and shows both, so
 * each file goes by one way at a time, and what was pushed is taken back when it goes over to pull.
 */
import type {
  Connection,
  DocumentDiagnosticReport,
  PreviousResultId,
  WorkspaceDiagnosticReport,
} from "vscode-languageserver/node";
import { type Documents, fileOf } from "./documents.js";
import { type FileProblems, NO_PROBLEMS, type Problems } from "./problems.js";

export class Publisher {
  /** Only an editor that can be told to pull again is left to pull: another file's edit may break this one. */
  mayPull = false;
  private pullsWorkspace = false;
  /** The result that the editor has of each file by push, unless that is empty. */
  private readonly pushed = new Map<string, { uri: string; resultId: string }>();
  /** The result that it has of each file that it pulls. */
  private readonly pulled = new Map<string, string>();
  /** The requests for the workspace that wait for a change. Each is woken to look for itself. */
  private readonly held = new Set<() => void>();
  private hasAnsweredWorkspace = false;
  private isClosed = false;

  constructor(
    private readonly editor: Connection,
    private readonly documents: Documents,
    private readonly problems: Problems,
  ) {}

  /** @param isComplete No more diagnostics of this change are to come. */
  publish(isComplete: boolean): void {
    const { problems, pushed, pulled, documents } = this;
    let mustPull = false;
    for (const file of new Set([...problems.all().keys(), ...pushed.keys(), ...pulled.keys()])) {
      const isPulled = this.isPulled(file);
      this.push(file, isPulled ? NO_PROBLEMS : problems.of(file));
      const isKnown = problems.of(file).resultId === (pulled.get(file) ?? NO_PROBLEMS.resultId);
      // For an open file an editor prefers what it has pulled of that file alone.
      mustPull ||= isPulled && !isKnown && (this.held.size === 0 || documents.open.has(file));
    }
    if (!isComplete) return;
    for (const wake of this.held) wake();
    if (mustPull) Promise.resolve(this.editor.languages.diagnostics.refresh()).catch(() => {});
  }

  /** An editor drops what it has pulled of a file that it closes, unless it pulls the workspace. */
  closed(file: string): void {
    if (!this.pullsWorkspace) this.pulled.delete(file);
  }

  pullDocument(file: string, previous: string | undefined): DocumentDiagnosticReport {
    const { items, resultId } = this.problems.of(file);
    if (this.mayPull) {
      this.pulled.set(file, resultId);
      this.push(file, NO_PROBLEMS);
    }
    return resultId === previous
      ? { kind: "unchanged", resultId }
      : { kind: "full", resultId, items };
  }

  /** An editor asks again as soon as this ends, so after the first it ends only with news. */
  async pullWorkspace(
    previous: readonly PreviousResultId[],
    signal: AbortSignal,
  ): Promise<WorkspaceDiagnosticReport> {
    const known = new Map(previous.map(({ uri, value }) => [fileOf(uri) ?? "", value]));
    known.delete("");
    const files = (): string[] => [...new Set([...this.problems.all().keys(), ...known.keys()])];
    const isNews = (file: string): boolean =>
      this.problems.of(file).resultId !== (known.get(file) ?? NO_PROBLEMS.resultId);
    this.pullsWorkspace ||= this.mayPull;
    for (const file of this.pullsWorkspace ? this.pushed.keys() : []) this.push(file, NO_PROBLEMS);
    // Not every editor says which results it has.
    const isOutdated = ([file, resultId]: [string, string]): boolean =>
      !known.has(file) && resultId !== this.problems.of(file).resultId;
    const hasNews = (): boolean => files().some(isNews) || [...this.pulled].some(isOutdated);
    while (this.hasAnsweredWorkspace && !this.isClosed && !hasNews()) await this.change(signal);
    this.hasAnsweredWorkspace = true;
    const told = new Set([
      ...files(),
      ...[...this.pulled].filter(isOutdated).map(([file]) => file),
    ]);
    const items = [...told].map((file) => ({
      uri: this.documents.uriOf(file),
      version: this.documents.open.get(file)?.version ?? null,
      ...this.pullDocument(file, known.get(file)),
    }));
    return { items };
  }

  /** Ends the requests that are held. */
  close(): void {
    this.isClosed = true;
    for (const wake of this.held) wake();
  }

  private isPulled(file: string): boolean {
    const isOpen = this.documents.open.has(file);
    return this.mayPull && (this.pullsWorkspace || isOpen || this.pulled.has(file));
  }

  private push(file: string, { items, resultId }: FileProblems): void {
    const old = this.pushed.get(file);
    const uri = this.documents.open.get(file)?.uri ?? old?.uri ?? this.documents.uriOf(file);
    const isRenamed = old !== undefined && old.uri !== uri;
    if (resultId === (old ?? NO_PROBLEMS).resultId && !isRenamed) return;
    // To some editors, two spellings of one URI are two files.
    if (isRenamed) this.editor.sendDiagnostics({ uri: old.uri, diagnostics: [] }).catch(() => {});
    if (items.length === 0) this.pushed.delete(file);
    else this.pushed.set(file, { uri, resultId });
    this.editor.sendDiagnostics({ uri, diagnostics: items }).catch(() => {});
  }

  private change(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    return new Promise((resolve) => {
      const wake = (): void => {
        this.held.delete(wake);
        signal.removeEventListener("abort", wake);
        resolve();
      };
      this.held.add(wake);
      signal.addEventListener("abort", wake);
    });
  }
}
