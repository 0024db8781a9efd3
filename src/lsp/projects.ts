/** The projects that an editor has open, and which of them a file belongs to. */
import path from "node:path";
import { type Address, addressOf } from "../protocol/address.js";
import type { EditorExplanation } from "../protocol/editor-messages.js";
import { configFileFor, isFile } from "../protocol/find-project.js";
import type { TaskParams } from "../protocol/messages.js";
import { type Documents, isWithin } from "./documents.js";
import { Project, type ProjectEvents } from "./project.js";

export interface EditorOptions {
  readonly frontend: string | undefined;
  /** With -p, the one project to serve. */
  readonly root: string | undefined;
  readonly project: string | undefined;
  readonly flags: readonly string[];
  readonly typescript: string | undefined;
  /** Gives a project that has no cache one to start from, if there is any. It does not fail. */
  readonly startWarm: (address: Address, task: TaskParams) => Promise<void>;
}

/** The files of each project, so that it is asked once for many. */
type Asked = Map<Project, string[]>;

const SOURCE = /\.[cm]?[jt]sx?$/;
/** No daemon watches for a configuration that is not there yet. */
const LOOK_MS = 1000;

export class Projects {
  /** By configuration file, or for a custom front end by root. */
  private readonly open = new Map<string, Project>();
  /** The configurations that files have brought in, each with the first such file. */
  private readonly broughtIn = new Map<string, string>();
  /** The configurations above each open file when it was last routed. */
  private readonly routed = new Map<string, string>();
  private routing: Promise<void> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private isInFoldersOnly = false;

  constructor(
    private readonly options: EditorOptions,
    private readonly documents: Documents,
    private readonly events: ProjectEvents,
  ) {}

  start(isInFoldersOnly: boolean): void {
    this.isInFoldersOnly = isInFoldersOnly;
    this.timer = setInterval(() => this.lookAround(), LOOK_MS).unref();
    this.reconcile();
    this.events.changed(true);
  }

  all(): Project[] {
    return [...this.open.values()];
  }

  changeFolders(added: readonly string[], removed: readonly string[]): void {
    const { documents, broughtIn, routed } = this;
    for (const folder of removed) documents.folders.delete(folder);
    for (const folder of added) documents.folders.add(folder);
    const isGone = (file: string): boolean =>
      removed.some((folder) => isWithin(folder, file)) && !documents.isInFolders(file);
    for (const [configFile, file] of broughtIn) if (isGone(file)) broughtIn.delete(configFile);
    for (const file of routed.keys()) if (isGone(file)) routed.delete(file);
    this.reconcile();
    for (const file of documents.open.keys()) if (documents.isInFolders(file)) this.route(file);
    this.events.changed(true);
  }

  /** A file that no open project holds, through references or otherwise, brings in its own. */
  route(file: string, asked: Asked = new Map()): void {
    const { frontend, project } = this.options;
    if (frontend || project || !SOURCE.test(file) || /[\\/]node_modules[\\/]/.test(file)) return;
    if (this.isInFoldersOnly && !this.documents.isInFolders(file)) return;
    const configFiles = configFilesAbove(file);
    this.routed.set(file, configFiles.join("\0"));
    this.routing = this.routing
      .then(async () => {
        // The usual case needs no asking: there is one project, at the top, and the file's own.
        if (configFiles.length === 1 && this.open.has(configFiles[0]!)) return;
        for (const configFile of configFiles) {
          // Its folder may be removed meanwhile.
          if ((await this.holderOf(file, asked)) || !this.routed.has(file)) return;
          if (!this.open.has(configFile)) this.broughtIn.set(configFile, file);
          this.reconcile();
        }
      })
      .catch((error: Error) => this.events.say(error.message, true));
  }

  /** Every project hears of an edit, since any may import the file. */
  sync(file: string): void {
    for (const project of this.all()) void project.sync(file);
  }

  async refresh(signal: AbortSignal): Promise<void> {
    this.lookAround();
    await this.routing;
    await Promise.all(this.all().map((project) => project.refresh(signal)));
  }

  async explain(file: string): Promise<EditorExplanation> {
    const found = await this.holderOf(file);
    return (await found?.project.explain(found.name)) ?? null;
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    await Promise.all(this.all().map((project) => project.close()));
  }

  private lookAround(): void {
    const before = this.all();
    this.reconcile();
    const after = this.all();
    const mayBeDropped = before.some((one) => one.mayHoldOtherFiles || !after.includes(one));
    const asked: Asked = new Map();
    for (const project of after) project.mayHoldOtherFiles = false;
    for (const [file, configFiles] of this.routed) {
      if (!this.documents.open.has(file)) this.routed.delete(file);
      else if (mayBeDropped || configFilesAbove(file).join("\0") !== configFiles)
        this.route(file, asked);
    }
  }

  /** Opens the projects that are wanted and exist, and closes the others. */
  private reconcile(): void {
    if (this.timer === undefined) return;
    const { frontend, flags, typescript } = this.options;
    const wanted = this.wanted();
    for (const [id, project] of this.open) {
      if (wanted.has(id)) continue;
      this.open.delete(id);
      void project.close();
      this.events.changed(true);
    }
    for (const id of wanted) {
      if (this.open.has(id)) continue;
      const [root, project] = frontend === undefined ? [path.dirname(id), id] : [id, undefined];
      const task = {
        project,
        flags,
        typescript,
        references: "auto",
        onlyDiagnostics: true,
      } as const;
      const address = addressOf(root, frontend);
      const warm = this.options.startWarm(address, task);
      this.open.set(id, new Project(address, task, this.documents, this.events, warm));
      this.events.changed(false);
    }
  }

  private wanted(): Set<string> {
    const { frontend, root, project } = this.options;
    const folders = [...this.documents.folders];
    if (frontend !== undefined) return new Set(folders.map((folder) => root ?? folder));
    // One that was named is kept, so that its absence is told.
    if (project !== undefined) return new Set(folders.map(() => project));
    const configFiles = folders.map((folder) => configFileFor(folder, undefined));
    return new Set([...configFiles, ...this.broughtIn.keys()].filter(isFile));
  }

  /** With the project's own path for the file. */
  private async holderOf(
    file: string,
    asked: Asked = new Map(),
  ): Promise<{ project: Project; name: string } | undefined> {
    const { documents } = this;
    const real = documents.realPathOf(file);
    const names = new Set([file, real].map((one) => path.basename(one).toLowerCase()));
    for (const project of this.all()) {
      if (!asked.has(project)) asked.set(project, await project.files());
      const name = asked
        .get(project)!
        .filter((other) => names.has(path.basename(other).toLowerCase()))
        .find((other) => documents.realPathOf(other) === real);
      if (name !== undefined) return { project, name };
    }
    return undefined;
  }
}

/** The nearest first. */
function configFilesAbove(file: string): string[] {
  const folder = path.dirname(file);
  const nearest = configFileFor(folder, undefined);
  if (folder === file || !isFile(nearest)) return [];
  return [nearest, ...configFilesAbove(path.dirname(nearest))];
}
