/**
 * The language server: one more client of the daemon. It offers diagnostics alone, so that it can
 * run beside the editor's usual TypeScript server.
 */
import { hash } from "node:crypto";
import { fileURLToPath, pathToFileURL } from "node:url";
import {
  type CancellationToken,
  type ClientCapabilities,
  type Connection,
  createConnection,
  type Diagnostic,
  type InitializeParams,
  type InitializeResult,
  LSPErrorCodes,
  ResponseError,
  TextDocumentSyncKind,
  type WorkDoneProgressServerReporter,
  type WorkspaceDiagnosticReport,
} from "vscode-languageserver/node";
import { VERSION } from "../package-info.js";
import type { Notifications } from "../protocol/messages.js";
import { toEditor } from "./convert.js";
import type { Project, ProjectEvents } from "./project.js";
import { type EditorOptions, Projects } from "./projects.js";

/** Never ends: the library exits the process when the editor says so, or goes away. */
export function serveEditor(options: EditorOptions): Promise<never> {
  new EditorServer(createConnection(process.stdin, process.stdout), options).listen();
  return new Promise(() => {});
}

const NONE = resultIdOf([]);

class EditorServer implements ProjectEvents {
  private readonly projects: Projects;
  /** Open files, with the editor's own spelling of each URI. */
  private readonly open = new Map<string, { uri: string; version: number }>();
  /** What the editor was last told of each file that had diagnostics. */
  private readonly told = new Map<string, string>();
  private readonly bars = new Map<Project, Promise<WorkDoneProgressServerReporter>>();
  private readonly said = new Set<string>();
  private capabilities: ClientCapabilities = {};
  private folders: string[] = [];
  /** An editor that pulls the workspace's diagnostics would show pushed ones a second time. */
  private pullsWorkspace = false;

  constructor(
    private readonly editor: Connection,
    options: EditorOptions,
  ) {
    this.projects = new Projects(options, this);
  }

  listen(): void {
    const { editor, projects } = this;
    editor.onInitialize((params) => this.initialize(params));
    editor.onInitialized(() => {
      for (const folder of this.folders) projects.openFolder(folder);
      if (!this.capabilities.workspace?.workspaceFolders) return;
      editor.workspace.onDidChangeWorkspaceFolders(({ added }) => {
        for (const folder of added.flatMap(({ uri }) => fileOf(uri) ?? []))
          projects.openFolder(folder);
      });
    });
    editor.onDidOpenTextDocument(({ textDocument: { uri, version, text } }) => {
      const file = this.edit(uri, version, text);
      if (file === undefined) return;
      projects.route(file);
      // From now on the editor asks for this file itself.
      if (this.pullsDocuments && !this.pullsWorkspace && this.told.has(file)) this.push(file, []);
    });
    editor.onDidChangeTextDocument(({ textDocument: { uri, version }, contentChanges }) => {
      if (contentChanges.length > 0) this.edit(uri, version, contentChanges.at(-1)!.text);
    });
    editor.onDidCloseTextDocument(({ textDocument: { uri } }) => {
      const file = fileOf(uri);
      if (file === undefined) return;
      this.open.delete(file);
      projects.setBuffer(file, undefined);
      if (this.pullsDocuments) this.told.delete(file);
      this.changed([file], false);
    });
    editor.languages.diagnostics.on(async ({ textDocument: { uri }, previousResultId }, token) => {
      await this.refresh(token);
      return this.pull(fileOf(uri) ?? "", previousResultId);
    });
    editor.languages.diagnostics.onWorkspace(({ previousResultIds }, token) =>
      this.pullWorkspace(previousResultIds, token),
    );
    editor.onShutdown(() => projects.close());
    editor.listen();
  }

  changed(files: Iterable<string>, isComplete: boolean): void {
    let mustPull = false;
    for (const file of files) {
      const diagnostics = this.diagnosticsOf(file);
      if (resultIdOf(diagnostics) === (this.told.get(file) ?? NONE)) continue;
      if (this.pullsWorkspace || (this.pullsDocuments && this.open.has(file))) mustPull = true;
      else this.push(file, diagnostics);
    }
    if (mustPull && isComplete)
      Promise.resolve(this.editor.languages.diagnostics.refresh()).catch(() => {});
  }

  progress(project: Project, progress: Notifications["progress"] | undefined): void {
    if (!this.capabilities.window?.workDoneProgress) return;
    let bar = this.bars.get(project);
    if (progress === undefined) {
      this.bars.delete(project);
      bar?.then((reporter) => reporter.done()).catch(() => {});
      return;
    }
    if (bar === undefined) {
      bar = this.editor.window.createWorkDoneProgress();
      bar.then((reporter) => reporter.begin("regreen", 0)).catch(() => {});
      this.bars.set(project, bar);
    }
    const { phase, done, total } = progress;
    bar
      .then((reporter) =>
        reporter.report(Math.floor((100 * done) / total), `${phase} ${done} of ${total} files`),
      )
      .catch(() => {});
  }

  say(message: string, isError: boolean): void {
    if (this.said.has(message)) return;
    this.said.add(message);
    if (isError)
      this.editor
        .sendNotification("window/showMessage", { type: 1, message: `regreen: ${message}` })
        .catch(() => {});
    else this.editor.console.info(message);
  }

  /** Only an editor that can be told to pull again is left to pull: another file's edit may break this one. */
  private get pullsDocuments(): boolean {
    const { textDocument, workspace } = this.capabilities;
    return (
      textDocument?.diagnostic !== undefined && workspace?.diagnostics?.refreshSupport === true
    );
  }

  private initialize({
    capabilities,
    workspaceFolders,
    rootUri,
  }: InitializeParams): InitializeResult {
    this.capabilities = capabilities ?? {};
    const uris = workspaceFolders?.length
      ? workspaceFolders.map(({ uri }) => uri)
      : rootUri
        ? [rootUri]
        : [];
    this.folders = uris.length > 0 ? uris.flatMap((uri) => fileOf(uri) ?? []) : [process.cwd()];
    const pulls = this.capabilities.textDocument?.diagnostic !== undefined;
    return {
      serverInfo: { name: "regreen", version: VERSION },
      capabilities: {
        positionEncoding: "utf-16",
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Full },
        diagnosticProvider: pulls
          ? { identifier: "regreen", interFileDependencies: true, workspaceDiagnostics: true }
          : undefined,
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
      },
    };
  }

  private edit(uri: string, version: number, text: string): string | undefined {
    const file = fileOf(uri);
    if (file === undefined) return undefined;
    this.open.set(file, { uri, version });
    this.projects.setBuffer(file, text);
    return file;
  }

  private diagnosticsOf(file: string): Diagnostic[] {
    return this.projects.diagnosticsOf(file).map(toEditor);
  }

  private uriOf(file: string): string {
    return this.open.get(file)?.uri ?? pathToFileURL(file).href;
  }

  private remember(file: string, resultId: string): void {
    if (resultId === NONE) this.told.delete(file);
    else this.told.set(file, resultId);
  }

  private push(file: string, diagnostics: Diagnostic[]): void {
    this.remember(file, resultIdOf(diagnostics));
    this.editor.sendDiagnostics({ uri: this.uriOf(file), diagnostics }).catch(() => {});
  }

  private pull(file: string, previous: string | undefined): Pulled {
    const items = this.diagnosticsOf(file);
    const resultId = resultIdOf(items);
    if (this.pullsWorkspace || (this.pullsDocuments && this.open.has(file)))
      this.remember(file, resultId);
    return resultId === previous
      ? { kind: "unchanged", resultId }
      : { kind: "full", resultId, items };
  }

  private async pullWorkspace(
    previous: readonly { uri: string; value: string }[],
    token: CancellationToken,
  ): Promise<WorkspaceDiagnosticReport> {
    await this.refresh(token);
    const known = new Map(previous.map(({ uri, value }) => [fileOf(uri) ?? "", value]));
    const files = new Set([
      ...this.projects.filesWithDiagnostics(),
      ...known.keys(),
      ...this.told.keys(),
    ]);
    if (this.pullsDocuments && !this.pullsWorkspace) {
      for (const file of this.told.keys()) if (!this.open.has(file)) this.push(file, []);
      this.pullsWorkspace = true;
    }
    files.delete("");
    const items = [...files].map((file) => ({
      uri: this.uriOf(file),
      version: this.open.get(file)?.version ?? null,
      ...this.pull(file, known.get(file)),
    }));
    return { items };
  }

  private async refresh(token: CancellationToken): Promise<void> {
    const controller = new AbortController();
    token.onCancellationRequested(() => controller.abort());
    try {
      if (!token.isCancellationRequested) await this.projects.refresh(controller.signal);
    } catch (error) {
      if (!token.isCancellationRequested) throw error;
    }
    if (token.isCancellationRequested)
      throw new ResponseError(LSPErrorCodes.RequestCancelled, "the request was cancelled");
  }
}

type Pulled =
  { kind: "unchanged"; resultId: string } | { kind: "full"; resultId: string; items: Diagnostic[] };

function resultIdOf(diagnostics: readonly Diagnostic[]): string {
  return hash("sha1", JSON.stringify(diagnostics));
}

function fileOf(uri: string): string | undefined {
  try {
    // Some editors write the drive in lower case, and would have a daemon apart from the shell's.
    return fileURLToPath(uri).replace(/^[a-z]:/, (drive) => drive.toUpperCase());
  } catch {
    // An untitled buffer, or one on another scheme, belongs to no project.
    return undefined;
  }
}
