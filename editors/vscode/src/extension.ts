/** One language server for each workspace folder, one list of problems, and one status bar item. */
import * as vscode from "vscode";
import { explain } from "./explain.js";
import { FolderServer } from "./folder-server.js";
import { Problems } from "./problems.js";
import { StatusBar } from "./status-bar.js";

/** An install or an upgrade happens in node_modules, of which the editor's own watcher says little. */
const LOOK_MS = 2000;

const servers = new Map<string, FolderServer>();

export function activate(context: vscode.ExtensionContext): void {
  const { commands, window, workspace } = vscode;
  const log = window.createOutputChannel("regreen", { log: true });
  const statusBar = new StatusBar();
  const problems = new Problems();
  const all = (): FolderServer[] => [...servers.values()];
  const changed = (): void => statusBar.show(all(), problems.errors);

  const followFolders = (): void => {
    // The manifest says so too. What runs is the workspace's own code.
    const folders = workspace.isTrusted ? (workspace.workspaceFolders ?? []) : [];
    const wanted = new Map(folders.map((folder) => [folder.uri.toString(), folder]));
    for (const [uri, server] of servers) {
      if (wanted.has(uri)) continue;
      servers.delete(uri);
      void server.close();
    }
    for (const [uri, folder] of wanted) {
      if (folder.uri.scheme !== "file" || servers.has(uri)) continue;
      servers.set(uri, new FolderServer(folder, { log, problems, changed }));
    }
    changed();
  };
  const timer = setInterval(() => all().forEach((server) => server.followInstall()), LOOK_MS);

  context.subscriptions.push(
    log,
    statusBar,
    problems,
    { dispose: () => clearInterval(timer) },
    problems.onDidChange(changed),
    workspace.onDidChangeWorkspaceFolders(followFolders),
    workspace.onDidChangeConfiguration((event) => {
      const isChanged = (server: FolderServer): boolean =>
        ["project", "typescript"].some((name) =>
          event.affectsConfiguration(`regreen.${name}`, server.folder),
        );
      for (const server of all().filter(isChanged)) void server.restart();
    }),
    commands.registerCommand("regreen.restart", () =>
      Promise.all(all().map((server) => server.restart({ withDaemon: true }))),
    ),
    commands.registerCommand("regreen.showLog", () => log.show()),
    commands.registerCommand("regreen.explain", () => explain(all(), log)),
  );
  followFolders();
}

export async function deactivate(): Promise<void> {
  await Promise.all([...servers.values()].map((server) => server.close()));
}
