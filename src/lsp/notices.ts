/** What the editor is told beside diagnostics: progress, failures and remarks. */
import {
  type ClientCapabilities,
  type Connection,
  MessageType,
  type WorkDoneProgressServerReporter,
} from "vscode-languageserver/node";
import type { EditorStatus, EditorWishes } from "../protocol/editor-messages.js";
import type { Notifications } from "../protocol/messages.js";
import type { Project } from "./project.js";

export class Notices {
  capabilities: ClientCapabilities = {};
  private readonly bars = new Map<Project, Promise<WorkDoneProgressServerReporter>>();
  private readonly said = new Set<string>();
  private lastStatus = "";

  constructor(private readonly editor: Connection) {}

  get wishes(): EditorWishes {
    return this.capabilities.experimental ?? {};
  }

  /** @param progress Undefined at its end. */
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

  /** Each thing is said once. */
  say(message: string, isError: boolean): void {
    if (this.said.has(message)) return;
    this.said.add(message);
    if (!isError) this.editor.console.info(message);
    else if (this.wishes.regreenStatus) this.editor.console.error(message);
    else
      this.send("window/showMessage", { type: MessageType.Error, message: `regreen: ${message}` });
  }

  status(status: EditorStatus): void {
    const text = JSON.stringify(status);
    if (text !== this.lastStatus && this.wishes.regreenStatus) this.send("regreen/status", status);
    this.lastStatus = text;
  }

  private send(method: string, params: object): void {
    this.editor.sendNotification(method, params).catch(() => {});
  }
}
