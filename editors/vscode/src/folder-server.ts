/** The `regreen lsp` of one workspace folder. */
import { execFile } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";
import {
  LanguageClient,
  RevealOutputChannelOn,
  State,
  type StaticFeature,
} from "vscode-languageclient/node";
import type {
  EditorExplanation,
  EditorStatus,
  EditorWishes,
} from "../../../src/protocol/editor-messages.js";
import { type Installation, installationFor } from "./installation.js";
import type { Problems } from "./problems.js";

export interface Shared {
  readonly log: vscode.LogOutputChannel;
  readonly problems: Problems;
  /** A server's status is another. */
  changed(): void;
}

export type Status = Omit<EditorStatus, "errors">;

/** Each server hears of all files, since its projects may import any. */
const LANGUAGES = [
  "typescript",
  "typescriptreact",
  "javascript",
  "javascriptreact",
  "json",
  "jsonc",
];
const WISHES: EditorWishes = { regreenStatus: true, regreenFoldersOnly: true };
const UNUSED: Status = { projects: 0, isChecking: false };
const HOW_TO_INSTALL =
  "Add it to the project's development dependencies, as with `npm install --save-dev` and the tarball of regreen.";

/** Pushed diagnostics pass through the extension, which can then leave some out. */
const PUSH_ONLY: StaticFeature = {
  fillClientCapabilities(capabilities) {
    delete capabilities.textDocument?.diagnostic;
    capabilities.experimental = { ...capabilities.experimental, ...WISHES };
  },
  initialize() {},
  getState: () => ({ kind: "static" }),
  clear() {},
};

export class FolderServer {
  status: Status = UNUSED;
  private client: LanguageClient | undefined;
  private installation: Installation | undefined;
  private turn: Promise<void> = Promise.resolve();
  private hasAskedToInstall = false;
  private isClosed = false;

  constructor(
    readonly folder: vscode.WorkspaceFolder,
    private readonly shared: Shared,
  ) {
    void this.restart();
  }

  restart({ withDaemon = false } = {}): Promise<void> {
    const installation = (this.installation = installationFor(this.root));
    const restart = async (): Promise<void> => {
      await this.stop();
      if (this.isClosed) return;
      if (installation === undefined) return this.askToInstall();
      this.setStatus({ ...UNUSED, isChecking: true });
      if (withDaemon) await this.stopDaemon(installation);
      await this.start(installation);
    };
    return (this.turn = this.turn.then(restart).catch((error: Error) => this.fail(error.message)));
  }

  followInstall(): void {
    if (installationFor(this.root)?.identity !== this.installation?.identity) void this.restart();
  }

  async explain(uri: vscode.Uri): Promise<EditorExplanation> {
    if (this.client?.state !== State.Running) return null;
    const textDocument = { uri: this.client.code2ProtocolConverter.asUri(uri) };
    return this.client.sendRequest("regreen/explain", { textDocument });
  }

  close(): Promise<void> {
    this.isClosed = true;
    return (this.turn = this.turn.then(() => this.stop()));
  }

  private get root(): string {
    return this.folder.uri.fsPath;
  }

  private async start({ program, script, env }: Installation): Promise<void> {
    const { log, problems } = this.shared;
    const args = [script, "lsp", "--stdio", ...this.flags()];
    log.info(`${this.folder.name}: ${program} ${args.join(" ")}`);
    const client = new LanguageClient(
      "regreen",
      "regreen",
      { command: program, args, options: { cwd: this.root, env } },
      {
        workspaceFolder: this.folder,
        documentSelector: LANGUAGES.map((language) => ({ scheme: "file", language })),
        outputChannel: log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        middleware: {
          handleDiagnostics: (uri, found) => {
            if (this.client === client) problems.set(this, uri, found);
          },
        },
      },
    );
    this.client = client;
    client.registerFeature(PUSH_ONLY);
    client.onNotification("regreen/status", (status: EditorStatus) => {
      if (this.client === client) this.setStatus(status);
    });
    client.onDidChangeState(({ newState }) => {
      if (this.client === client && newState === State.Stopped)
        this.fail("the language server has stopped; its log may say why");
    });
    await client.start();
  }

  private async stop(): Promise<void> {
    const { client } = this;
    this.client = undefined;
    this.shared.problems.forget(this);
    await client?.dispose().catch(() => {});
  }

  private async stopDaemon({ program, script, env }: Installation): Promise<void> {
    await promisify(execFile)(program, [script, "stop", ...this.flags()], {
      cwd: this.root,
      env,
    }).catch((error: Error) => this.shared.log.warn(error.message));
  }

  private flags(): string[] {
    const settings = vscode.workspace.getConfiguration("regreen", this.folder);
    return ["project", "typescript"].flatMap((name) => {
      const value = settings.get<string>(name)?.trim();
      if (!value) return [];
      const isBundled = name === "typescript" && value === "bundled";
      return [`--${name}`, isBundled ? value : path.resolve(this.root, value)];
    });
  }

  /** A folder that has nothing to check is left in peace. */
  private async askToInstall(): Promise<void> {
    const inFolder = new vscode.RelativePattern(this.folder, "**/tsconfig.json");
    const hasProject =
      this.flags().length > 0 ||
      fs.existsSync(path.join(this.root, "tsconfig.json")) ||
      (await vscode.workspace.findFiles(inFolder, "**/node_modules/**", 1)).length > 0;
    if (!hasProject) return this.setStatus(UNUSED);
    const cause = `regreen is not installed in ${this.folder.name}`;
    this.fail(cause);
    if (!this.hasAskedToInstall)
      void vscode.window.showWarningMessage(`${cause}. ${HOW_TO_INSTALL}`);
    this.hasAskedToInstall = true;
  }

  private fail(failure: string): void {
    this.shared.log.error(`${this.folder.name}: ${failure}`);
    this.shared.problems.forget(this);
    this.setStatus({ ...UNUSED, failure });
  }

  private setStatus(status: Status): void {
    this.status = status;
    this.shared.changed();
  }
}
