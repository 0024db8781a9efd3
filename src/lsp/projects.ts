/** The projects that an editor has open, and which of them a file belongs to. */
import path from "node:path";
import { addressOf } from "../protocol/address.js";
import { configFileFor, isFile } from "../protocol/find-project.js";
import type { WireDiagnostic } from "../protocol/messages.js";
import { Project, type ProjectEvents } from "./project.js";

export interface EditorOptions {
  readonly frontend: string | undefined;
  /** With -p, the one project to serve. */
  readonly root: string | undefined;
  readonly project: string | undefined;
  readonly flags: readonly string[];
  readonly typescript: string | undefined;
}

const SOURCE = /\.[cm]?[jt]sx?$/;

export class Projects {
  private readonly byConfig = new Map<string, Project>();
  private readonly buffers = new Map<string, string>();
  private routing: Promise<void> = Promise.resolve();

  constructor(
    private readonly options: EditorOptions,
    private readonly events: ProjectEvents,
  ) {}

  openFolder(folder: string): void {
    const { frontend, root = folder, project } = this.options;
    if (frontend !== undefined) this.open(root, undefined);
    else this.openConfig(project ?? configFileFor(folder, undefined));
  }

  /** A file that no open project holds, through references or otherwise, brings in its own. */
  route(file: string): void {
    if (
      this.options.frontend ||
      this.options.project ||
      !SOURCE.test(file) ||
      /[\\/]node_modules[\\/]/.test(file)
    )
      return;
    this.routing = this.routing
      .then(async () => {
        for (let folder = path.dirname(file); ;) {
          const configFile = configFileFor(folder, undefined);
          if (!isFile(configFile) || (await this.holds(file, configFile))) return;
          if (this.openConfig(configFile) && (await this.holds(file, configFile))) return;
          folder = path.dirname(path.dirname(configFile));
          if (folder === path.dirname(configFile)) return;
        }
      })
      .catch((error: Error) => this.events.say(error.message, true));
  }

  /** Undefined when the editor has closed the file. Every project hears of it, since any may import it. */
  setBuffer(file: string, text: string | undefined): void {
    if (text === undefined) this.buffers.delete(file);
    else this.buffers.set(file, text);
    for (const project of this.byConfig.values()) void project.sync(file);
  }

  async refresh(signal: AbortSignal): Promise<void> {
    await this.routing;
    await Promise.all([...this.byConfig.values()].map((project) => project.refresh(signal)));
  }

  /** A file that several projects hold gets each of its errors once. */
  diagnosticsOf(file: string): WireDiagnostic[] {
    const all = [...this.byConfig.values()].flatMap(
      (project) => project.diagnostics.get(file) ?? [],
    );
    return [...new Map(all.map((diagnostic) => [JSON.stringify(diagnostic), diagnostic])).values()];
  }

  filesWithDiagnostics(): Set<string> {
    return new Set(
      [...this.byConfig.values()].flatMap((project) => [...project.diagnostics.keys()]),
    );
  }

  async close(): Promise<void> {
    await Promise.all([...this.byConfig.values()].map((project) => project.close()));
  }

  private async holds(file: string, nearest: string): Promise<boolean> {
    // The usual case needs no asking: there is one project, at the top, and the file's own.
    if (
      this.byConfig.has(nearest) &&
      !isFile(configFileFor(path.dirname(path.dirname(nearest)), undefined))
    )
      return true;
    for (const project of this.byConfig.values()) if (await project.contains(file)) return true;
    return false;
  }

  private openConfig(configFile: string): boolean {
    return isFile(configFile) && this.open(path.dirname(configFile), configFile);
  }

  private open(root: string, configFile: string | undefined): boolean {
    const { frontend, flags, typescript } = this.options;
    if (this.byConfig.has(configFile ?? root)) return false;
    const task = { project: configFile, flags, typescript, references: "auto" as const };
    this.byConfig.set(
      configFile ?? root,
      new Project(addressOf(root, frontend), task, this.buffers, this.events),
    );
    return true;
  }
}
