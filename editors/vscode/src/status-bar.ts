/** One item for all folders: a failure if there is any, else work under way, else the count of errors. */
import * as vscode from "vscode";
import type { FolderServer } from "./folder-server.js";

const LONGEST_CAUSE = 60;

export class StatusBar implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem(
    "regreen",
    vscode.StatusBarAlignment.Left,
  );

  constructor() {
    this.item.name = "regreen";
  }

  show(servers: readonly FolderServer[], errors: number): void {
    const { item } = this;
    const failed = servers.filter(({ status }) => status.failure !== undefined);
    const isChecking = servers.some(({ status }) => status.isChecking);
    const isFailed = failed.length > 0;
    if (!isFailed && !isChecking && servers.every(({ status }) => status.projects === 0))
      return item.hide();

    if (isFailed) item.text = `$(warning) regreen: ${shortened(failed[0]!.status.failure!)}`;
    else if (isChecking) item.text = "$(sync~spin) regreen: checking";
    else if (errors === 0) item.text = "$(check) regreen: no errors";
    else item.text = `$(error) regreen: ${errors} ${errors === 1 ? "error" : "errors"}`;
    item.tooltip = isFailed
      ? failed.map(({ folder, status }) => `${folder.name}: ${status.failure}`).join("\n")
      : "The errors of the whole project";
    item.command = isFailed ? "regreen.showLog" : "workbench.actions.view.problems";
    item.backgroundColor = isFailed
      ? new vscode.ThemeColor("statusBarItem.warningBackground")
      : undefined;
    item.show();
  }

  dispose(): void {
    this.item.dispose();
  }
}

/** A cause may quote a path, in which `$(…)` would become an icon. */
function shortened(cause: string): string {
  const [line = ""] = cause.split("\n");
  const short = line.length > LONGEST_CAUSE ? `${line.slice(0, LONGEST_CAUSE - 1)}…` : line;
  return short.replaceAll("$(", "\\$(");
}
