/** The command "Why was this file rechecked?". Its answer goes to the log, where it can be read and copied. */
import * as vscode from "vscode";
import type { EditorExplanation } from "../../../src/protocol/editor-messages.js";
import type { FolderServer } from "./folder-server.js";

export async function explain(
  servers: readonly FolderServer[],
  log: vscode.LogOutputChannel,
): Promise<void> {
  const uri = vscode.window.activeTextEditor?.document.uri;
  if (uri?.scheme !== "file")
    return void vscode.window.showInformationMessage("regreen: open a file of the project first.");
  const own = vscode.workspace.getWorkspaceFolder(uri)?.index;
  const isOwn = ({ folder }: FolderServer): number => Number(folder.index === own);
  let found: EditorExplanation = null;
  for (const server of servers.toSorted((a, b) => isOwn(b) - isOwn(a)))
    found ??= await server.explain(uri);
  log.info(wordsFor(vscode.workspace.asRelativePath(uri), found));
  log.show(true);
}

function wordsFor(file: string, found: EditorExplanation): string {
  if (found === null) return `${file} is in no project that regreen checks.`;
  const [first] = found.rechecked;
  if (first === undefined) return `${file} was not rechecked by the last change.`;
  const steps = first.chain.map(({ description }, i) => `  ${i === 0 ? " " : "→"} ${description}`);
  const heading = `${file} was rechecked by the last change (${found.total} in all):`;
  return [heading, ...steps, ...(found.cause === undefined ? [] : [found.cause])].join("\n");
}
