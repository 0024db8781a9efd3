// Projects in git, and their worktrees and clones.
import { git } from "../../scripts/lib/remote-cache.mjs";
import { createProject } from "./project.js";

/** Commits an edit, and returns the commit. */
export function commit(project, edit = {}) {
  project.write(edit);
  git(project.root, "add", "-A");
  git(project.root, "commit", "--allow-empty", "-m", "a change");
  return git(project.root, "rev-parse", "HEAD");
}

export function createRepository(files, options) {
  const project = createProject({ ".gitignore": "node_modules\ndist\n", ...files }, options);
  git(project.root, "init");
  commit(project);
  return project;
}

/** A project in a new empty folder, which `fill` is given. */
export function createBy(fill, options) {
  const project = createProject({ "tsconfig.json": null }, options);
  fill(project.root);
  return project;
}

export function worktreeOf(project, options, revision = "HEAD") {
  return createBy(
    (root) => git(project.root, "worktree", "add", "--detach", root, revision),
    options,
  );
}

export function cloneOf(project, options, ...flags) {
  const from = `file://${project.root}`;
  return createBy((root) => git(project.root, "clone", ...flags, from, root), {
    folder: "clone",
    ...options,
  });
}

/** Checks exactly, and tells what that took. */
export async function firstCheck(project, flags) {
  const result = await project.expectExact(flags);
  return { ...result, filesChecked: (await project.idle()).filesChecked };
}

/** The same, and whether the program was loaded. */
export async function timedCheck(project) {
  const result = await project.expectExact([], { ours: ["--timings"] });
  const { filesChecked } = await project.idle();
  return { ...result, filesChecked, hasLoaded: /^load +[\d.]+ +[1-9]/m.test(result.stderr) };
}
