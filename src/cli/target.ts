/** The project that a command is about, and the way to its daemon. */
import path from "node:path";
import type { openInProcess } from "../in-process.js";
import { BUILT_FOLDER } from "../package-info.js";
import { type Address, addressOf } from "../protocol/address.js";
import type { Connection } from "../protocol/connection.js";
import {
  configFileFor,
  configFilesOfBuild,
  isFile,
  isFolder,
  workingFolder,
} from "../protocol/find-project.js";
import { connectOrStart, keepsDying, unlessGone } from "../protocol/launch.js";
import type { TaskParams } from "../protocol/messages.js";
import type { Installation } from "../typescript/compiler/installation.js";
import type { locateCompiler } from "../typescript/compiler/locate.js";
import type { Arguments } from "./arguments.js";
import { remark, showProgress } from "./terminal.js";

export interface Target {
  readonly address: Address;
  readonly task: TaskParams & { readonly cwd: string };
  /** Why there is no project there. */
  readonly missing: string | undefined;
}

export type Daemon = Pick<Connection, "request" | "on"> & Partial<Pick<Connection, "closed">>;

const MAX_CONNECTIONS = 4;

export async function targetOf(args: Arguments): Promise<Target> {
  const target = targetFrom(workingFolder(), args);
  if (target.task.cwd === process.cwd() || args.values.frontend !== undefined) return target;
  // Entered through a link. Some compilers go by the real folder, and so must our paths.
  const compiler = await compilerOf(target).catch(() => undefined);
  return compiler?.followsShell === false ? targetFrom(process.cwd(), args) : target;
}

export async function compilerOf({ address, task }: Target): Promise<Installation> {
  const module = await loadBuilt<{ locateCompiler: typeof locateCompiler }>(
    "typescript/compiler/locate.js",
  );
  return module.locateCompiler(address.root, task.typescript);
}

function targetFrom(cwd: string, { values, tsc }: Arguments): Target {
  const { isBuild: references, flags, projects: typed } = tsc;
  if (values.frontend !== undefined) {
    const root = path.resolve(cwd, typed[0] ?? ".");
    const missing = isFolder(root) ? undefined : `${root} is not a folder`;
    return {
      address: addressOf(root, path.resolve(cwd, values.frontend)),
      task: { cwd, flags },
      missing,
    };
  }
  const projects = references ? configFilesOfBuild(cwd, typed) : [configFileFor(cwd, typed[0])];
  const project = projects.find(isFile) ?? projects[0]!;
  const where =
    typed.length === 0 && !references
      ? `no tsconfig.json in ${cwd} or above it; pass -p`
      : `${project} does not exist`;
  const choice = values.typescript ?? (process.env.REGREEN_TYPESCRIPT || undefined);
  const typescript =
    choice === undefined || choice === "bundled" ? choice : path.resolve(cwd, choice);
  return {
    address: addressOf(path.dirname(project)),
    task: { project, cwd, flags, references, typescript, ...(projects.length > 1 && { projects }) },
    missing: isFile(project) ? undefined : where,
  };
}

/** Does something with the daemon, and again with a new one if it dies meanwhile. */
export async function withDaemon<T extends object | number>(
  { address, missing }: Target,
  { switches, tsc }: Arguments,
  use: (daemon: Daemon) => Promise<T>,
): Promise<T> {
  if (missing !== undefined) throw new Error(missing);
  if (switches.has("no-daemon")) {
    const module = await loadBuilt<{ openInProcess: typeof openInProcess }>("in-process.js");
    const local = await module.openInProcess(address, tsc.watch);
    local.on("progress", showProgress);
    try {
      return await use(local);
    } finally {
      for (const warning of await local.finish()) remark(warning);
    }
  }
  for (let attempt = 1; attempt <= MAX_CONNECTIONS; attempt++) {
    const connection = await connectOrStart(address);
    connection.on("progress", showProgress);
    const result = await use(connection)
      .catch(unlessGone)
      .finally(() => connection.close());
    if (result !== undefined) return result;
  }
  throw keepsDying(address);
}

/** For the modules that the thin client must not carry with it. */
export async function loadBuilt<T>(file: string): Promise<T> {
  const { pathToFileURL } = await import("node:url");
  return import(pathToFileURL(path.join(BUILT_FOLDER, file)).href);
}
