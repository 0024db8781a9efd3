import { onTestFinished } from "vitest";
import { Workspace } from "../../dist/daemon/workspace.js";
import { typescript } from "../../dist/typescript/language.js";

export const TASK = {
  project: "tsconfig.json",
  flags: [],
  cwd: ".",
  references: false,
  emit: false,
  write: false,
};

const ignore = () => {};

/** The project's engine in this process, where a test decides when each step happens. It ends with the test. */
export async function openWorkspace(project, options = {}) {
  const events = { log: ignore, warn: ignore, progress: ignore, countChecked: ignore };
  const workspace = await Workspace.open(
    {
      root: project.root,
      language: typescript,
      historyBytes: 0,
      announce: ignore,
      ...events,
      ...options,
    },
    typescript.locate(project.root),
  );
  onTestFinished(() => workspace.close());
  return workspace;
}

/** Takes in all changes on the disk, and runs. */
export async function runAfresh(workspace, task = TASK, signal = new AbortController().signal) {
  workspace.disk.sweep(workspace.disk.keys());
  await workspace.advance(new Map());
  return workspace.session.run(task, signal);
}
