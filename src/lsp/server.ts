/**
 * The language server: one more client of the daemon. It offers diagnostics alone, so that it can
 * run beside the editor's usual TypeScript server.
 */
import {
  type CancellationToken,
  type Connection,
  createConnection,
  DiagnosticSeverity,
  type InitializeParams,
  type InitializeResult,
  LSPErrorCodes,
  ResponseError,
  type TextDocumentIdentifier,
  TextDocumentSyncKind,
  type WorkspaceFolder,
} from "vscode-languageserver/node";
import { VERSION } from "../package-info.js";
import { type Document, Documents, fileOf } from "./documents.js";
import { Notices } from "./notices.js";
import { Problems } from "./problems.js";
import { type EditorOptions, Projects } from "./projects.js";
import { Publisher } from "./publisher.js";

/** Never ends: the library exits the process when the editor says so, or goes away. */
export function serveEditor(options: EditorOptions): Promise<never> {
  new EditorServer(createConnection(process.stdin, process.stdout), options).listen();
  return new Promise(() => {});
}

class EditorServer {
  private readonly documents = new Documents();
  private readonly notices: Notices;
  private readonly projects: Projects;
  private readonly problems: Problems;
  private readonly publisher: Publisher;
  /** Many files' diagnostics come at once, and are published together. */
  private due: { isComplete: boolean } | undefined;

  constructor(
    private readonly editor: Connection,
    options: EditorOptions,
  ) {
    const notices = (this.notices = new Notices(editor));
    this.projects = new Projects(options, this.documents, {
      changed: (isComplete) => this.changed(isComplete),
      progress: (project, progress) => notices.progress(project, progress),
      say: (message, isError) => notices.say(message, isError),
    });
    this.problems = new Problems(this.projects, this.documents, options.frontend === undefined);
    this.publisher = new Publisher(editor, this.documents, this.problems);
  }

  listen(): void {
    const { editor, projects, publisher } = this;
    editor.onInitialize((params) => this.initialize(params));
    editor.onInitialized(() => {
      projects.start(this.notices.wishes.regreenFoldersOnly === true);
      if (!this.notices.capabilities.workspace?.workspaceFolders) return;
      editor.workspace.onDidChangeWorkspaceFolders(({ added, removed }) =>
        projects.changeFolders(foldersOf(added), foldersOf(removed)),
      );
    });
    editor.onDidOpenTextDocument(({ textDocument: { uri, version, text } }) =>
      this.setDocument(uri, { uri, version, text }),
    );
    editor.onDidChangeTextDocument(({ textDocument: { uri, version }, contentChanges }) => {
      const text = contentChanges.at(-1)?.text;
      if (text !== undefined) this.setDocument(uri, { uri, version, text });
    });
    editor.onDidCloseTextDocument(({ textDocument: { uri } }) => this.setDocument(uri, undefined));
    editor.languages.diagnostics.on(({ textDocument: { uri }, previousResultId }, token) =>
      this.afresh(token, () => publisher.pullDocument(fileOf(uri) ?? "", previousResultId)),
    );
    editor.languages.diagnostics.onWorkspace(({ previousResultIds = [] }, token) =>
      this.afresh(token, (signal) => publisher.pullWorkspace(previousResultIds, signal)),
    );
    editor.onRequest("regreen/explain", (params: { textDocument: TextDocumentIdentifier }) =>
      projects.explain(fileOf(params.textDocument.uri) ?? ""),
    );
    editor.onShutdown(() => {
      publisher.close();
      return projects.close();
    });
    editor.listen();
  }

  private initialize({
    capabilities,
    workspaceFolders,
    rootUri,
  }: InitializeParams): InitializeResult {
    const { textDocument, workspace } = (this.notices.capabilities = capabilities ?? {});
    const named = workspaceFolders?.length ? workspaceFolders : rootUri ? [{ uri: rootUri }] : [];
    for (const folder of named.length > 0 ? foldersOf(named) : [process.cwd()])
      this.documents.folders.add(folder);
    this.publisher.mayPull =
      textDocument?.diagnostic !== undefined && workspace?.diagnostics?.refreshSupport === true;
    return {
      serverInfo: { name: "regreen", version: VERSION },
      capabilities: {
        positionEncoding: "utf-16",
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Full },
        diagnosticProvider: this.publisher.mayPull
          ? { identifier: "regreen", interFileDependencies: true, workspaceDiagnostics: true }
          : undefined,
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
      },
    };
  }

  private setDocument(uri: string, document: Document | undefined): void {
    const file = fileOf(uri);
    if (file === undefined) return;
    const { open } = this.documents;
    const wasOpen = open.has(file);
    if (document === undefined) open.delete(file);
    else open.set(file, document);
    this.projects.sync(file);
    this.problems.forget(true);
    if (wasOpen === open.has(file)) return;
    if (wasOpen) this.publisher.closed(file);
    else this.projects.route(file);
    // Its diagnostics may go by another way now, or under another name.
    this.publisher.publish(true);
  }

  private changed(isComplete: boolean): void {
    this.problems.forget(isComplete);
    if (this.due === undefined) setImmediate(() => this.publish());
    this.due = { isComplete: isComplete || this.due?.isComplete === true };
  }

  private publish(): void {
    this.publisher.publish(this.due!.isComplete);
    this.due = undefined;
    const projects = this.projects.all();
    const items = [...this.problems.all().values()].flatMap((file) => file.items);
    this.notices.status({
      projects: projects.length,
      isChecking: projects.some(({ isChecking }) => isChecking),
      errors: items.filter(({ severity }) => severity === DiagnosticSeverity.Error).length,
      failure: projects.find(({ failure }) => failure !== undefined)?.failure,
    });
  }

  /** Answers once every edit and every write made before the request has been taken in. */
  private async afresh<T>(
    token: CancellationToken,
    answer: (signal: AbortSignal) => T | Promise<T>,
  ): Promise<T> {
    const controller = new AbortController();
    token.onCancellationRequested(() => controller.abort());
    try {
      if (!token.isCancellationRequested) await this.projects.refresh(controller.signal);
      if (!token.isCancellationRequested) return await answer(controller.signal);
    } catch (error) {
      if (!token.isCancellationRequested) throw error;
    }
    throw new ResponseError(LSPErrorCodes.RequestCancelled, "the request was cancelled");
  }
}

function foldersOf(folders: readonly Pick<WorkspaceFolder, "uri">[]): string[] {
  return folders.flatMap(({ uri }) => fileOf(uri) ?? []);
}
