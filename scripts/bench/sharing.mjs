// The first check in a new worktree and in a fresh clone, beside a cold `tsc --incremental` in another.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { Project } from "../lib/driver.mjs";
import { copyTree, FolderCopy } from "../lib/folders.mjs";
import { layOut } from "../lib/projects.mjs";
import { git, startRemoteCache } from "../lib/remote-cache.mjs";
import { CHECK, INCREMENTAL, medians } from "./contest.mjs";
import { EDITS, editsTo, nextEdit } from "./edits.mjs";
import { findHub } from "./hub.mjs";
import {
  assertAgree,
  discard,
  heading,
  newProject,
  report,
  rest,
  timed,
  tscIncremental,
} from "./measure.mjs";

export function benchmarkSharing(name, options) {
  const targets = { worktree: { faster: 3 }, clone: { faster: 1.3 } };
  return measure(name, new Project(layOut(name)), () => EDITS[name].body, targets, options);
}

export function benchmarkSharingOf(folder, options) {
  const origin = new FolderCopy(folder);
  const findEdit = async () => {
    const hub = options.hub ?? (await findHub(origin));
    return editsTo(hub, origin.read(hub)).body;
  };
  const targets = { worktree: { faster: 8 }, clone: { faster: 2 } };
  return measure(path.basename(folder), origin, findEdit, targets, options);
}

async function measure(name, origin, findEdit, targets, { rounds }) {
  const storage = newProject({});
  const server = await startRemoteCache(storage.root, { BODY_LIMIT: String(256 << 20) });
  const row = (label, [mine, theirs], target) =>
    report(label, mine, `cold ${INCREMENTAL}`, theirs, target);
  try {
    git(origin.top, "init");
    fs.appendFileSync(path.join(origin.top, ".git/info/exclude"), "node_modules\n");
    commit(origin);
    await origin.regreen(CHECK);
    await rest(origin);
    heading(`${name}, TypeScript ${(await origin.status()).typescript}: a shared cache`);

    const worktree = (top) => git(origin.top, "worktree", "add", "--detach", top, "HEAD");
    const inWorktree = await medians(rounds, () => round(origin, worktree, {}));
    assert.equal(inWorktree[2], 0);
    row("a new worktree at the same commit; no file rechecked", inWorktree, targets.worktree);

    const pushed = await origin.regreen(["cache", "push"], {
      env: { ...origin.env, ...server.env },
    });
    assert.equal(pushed.code, 0, pushed.stderr);
    const edit = await findEdit();
    await origin.stop();
    commit(origin, nextEdit(origin, edit, new Map()));
    const clone = (top) => git(origin.top, "clone", `file://${origin.top}`, top);
    const inClone = await medians(rounds, () => round(origin, clone, server.env));
    const size = /\((.*)\)/.exec(pushed.stderr)[1];
    const label = `a fresh clone, one body edit after the pushed state (${size}); ${inClone[2]} rechecked`;
    row(label, inClone, targets.clone);
  } finally {
    await server.stop();
    await discard(origin, storage);
  }
}

function commit(project, edit = {}) {
  project.write(edit);
  git(project.top, "add", "-A");
  git(project.top, "commit", "--quiet", "-m", "a change");
}

/** Our time, tsc's, and the files that we checked. */
async function round(origin, checkOut, env) {
  const [ours, incremental] = [0, 1].map(() => installed(origin, checkOut, env));
  try {
    await rest();
    const theirs = await timed(() => tscIncremental(incremental));
    await rest();
    const mine = await timed(() => ours.regreen(CHECK));
    assertAgree([ours, mine.result.stdout], [incremental, theirs.result.stdout]);
    assert.match(mine.result.stderr, /starting from/);
    return [mine.ms, theirs.ms, (await ours.idle()).filesChecked];
  } finally {
    await discard(ours, incremental);
  }
}

/** A new checkout, with all that git ignores in the origin but its cache. */
function installed(origin, checkOut, env) {
  const { top } = newProject({});
  checkOut(top);
  const flags = ["-z", "--others", "--ignored", "--exclude-standard", "--directory"];
  const ignored = git(origin.top, "ls-files", ...flags).split("\0");
  for (const name of ignored.filter(Boolean)) {
    const [from, to] = [origin.top, top].map((folder) => path.join(folder, name));
    if (name.endsWith("/")) copyTree(from, to, true);
    else fs.cpSync(from, to, { verbatimSymlinks: true });
  }
  const project = new Project(path.join(top, path.relative(origin.top, origin.root)), env);
  return Object.assign(project, { top });
}
