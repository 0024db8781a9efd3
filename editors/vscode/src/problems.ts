/** What all servers have found, each error once, less what the built-in TypeScript already shows. */
import * as vscode from "vscode";

const BUILT_IN = "ts";

export class Problems implements vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChange: vscode.Event<void> = this.changes.event;
  private readonly collection = vscode.languages.createDiagnosticCollection("regreen");
  private readonly files = new Map<string, FileProblems>();
  private readonly listeners = [
    vscode.languages.onDidChangeDiagnostics(({ uris }) => uris.forEach((uri) => this.show(uri))),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration("regreen.repeatBuiltIn"))
        for (const { uri } of this.files.values()) this.show(uri);
    }),
  ];

  /** Those that are left out count too. */
  get errors(): number {
    return [...this.files.values()].reduce((sum, { errors }) => sum + errors, 0);
  }

  set(server: object, uri: vscode.Uri, found: readonly vscode.Diagnostic[]): void {
    const id = uri.toString();
    const byServer =
      this.files.get(id)?.byServer ?? new Map<object, readonly vscode.Diagnostic[]>();
    if (found.length > 0) byServer.set(server, found);
    else byServer.delete(server);
    const keyed = [...byServer.values()]
      .flat()
      .map((one) => [`${placeOf(one)} ${one.message}`, one] as const);
    const all = [...new Map(keyed).values()];
    const errors = all.filter(
      ({ severity }) => severity === vscode.DiagnosticSeverity.Error,
    ).length;
    this.files.set(id, { uri, byServer, all, errors, shown: undefined });
    this.show(uri);
    if (all.length === 0) this.files.delete(id);
    this.changes.fire();
  }

  forget(server: object): void {
    for (const { uri, byServer } of this.files.values())
      if (byServer.has(server)) this.set(server, uri, []);
  }

  dispose(): void {
    vscode.Disposable.from(this.collection, this.changes, ...this.listeners).dispose();
  }

  /** An error is left out only while the other one stands, so none is lost if that is off, or of another version. */
  private show(uri: vscode.Uri): void {
    const file = this.files.get(uri.toString());
    if (file === undefined) return;
    const repeats = vscode.workspace.getConfiguration("regreen", uri).get("repeatBuiltIn") === true;
    const builtIn = repeats ? [] : vscode.languages.getDiagnostics(uri).filter(isListedBuiltIn);
    const places = new Set(builtIn.map(placeOf));
    const shown = file.all.filter((one) => !places.has(placeOf(one)));
    // Setting them is itself a change of diagnostics.
    if (shown.length === file.shown?.length && shown.every((one, i) => one === file.shown![i]))
      return;
    file.shown = shown;
    this.collection.set(uri, shown.length > 0 ? shown : undefined);
  }
}

interface FileProblems {
  readonly uri: vscode.Uri;
  readonly byServer: Map<object, readonly vscode.Diagnostic[]>;
  readonly all: readonly vscode.Diagnostic[];
  readonly errors: number;
  shown: readonly vscode.Diagnostic[] | undefined;
}

/** The Problems panel lists no hints. */
function isListedBuiltIn({ source, severity }: vscode.Diagnostic): boolean {
  return source === BUILT_IN && severity !== vscode.DiagnosticSeverity.Hint;
}

function placeOf({ code, range: { start } }: vscode.Diagnostic): string {
  return `${typeof code === "object" ? code.value : code} ${start.line}:${start.character}`;
}
