// Timing, tsc as a contender, and the table of results.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ENV, processTree, Project, residentBytes, run, TSC } from "../lib/driver.mjs";
import { repository } from "../lib/projects.mjs";

/** The `tsc` command as npm installs it, and as people type it. */
const TSC_COMMAND = path.join(repository, "node_modules/typescript/bin/tsc");
/** After each step, so that no contender's garbage collection runs into another's time. */
const PAUSE_MS = 300;

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { ms: performance.now() - start, result };
}

export async function rest(project) {
  await project?.idle();
  await sleep(PAUSE_MS);
}

export function tsc(project, args) {
  const own = project.tscCommand();
  const [program, ...words] = own === TSC ? [process.execPath, TSC_COMMAND] : [own];
  return run(program, [...words, ...args, "--pretty", "false"], { cwd: project.root });
}

export function tscIncremental(project) {
  return tsc(project, ["-p", ".", "--noEmit", "--incremental"]);
}

/** Two contenders' answers must be the same, but for the folder that each works in. */
export function assertAgree([first, firstText], [second, secondText]) {
  assert.equal(firstText.replaceAll(first.root, ""), secondText.replaceAll(second.root, ""));
}

export function newProject(files) {
  const project = new Project(
    fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "regreen-bench-"))),
  );
  project.write(files);
  return project;
}

export async function discard(...projects) {
  for (const project of projects) {
    await project.stop();
    fs.rmSync(project.top, { recursive: true, force: true });
  }
}

/** Samples the resident memory of a process and its children. */
export function watchMemory(pidOf) {
  let peak = 0;
  const timer = setInterval(() => (peak = Math.max(peak, residentBytes(pidOf()))), 100);
  timer.unref();
  return () => {
    clearInterval(timer);
    return peak;
  };
}

export class TscWatch extends EventEmitter {
  constructor(project, mode = ["-p", ".", "--noEmit"]) {
    super();
    this.project = project;
    const args = [...mode, "--watch", "--pretty", "false", "--preserveWatchOutput"];
    this.child = spawn(project.tscCommand(), args, { cwd: project.root, env: ENV });
    let text = "";
    this.child.stdout.setEncoding("utf8").on("data", (chunk) => {
      text += chunk;
      const round =
        /^[^]*(?:Starting compilation|File change).*\n\n([^]*?)\n?\d\d?:\d\d:\d\d\s.M - Found \d+ error.*\n\n?$/.exec(
          text,
        );
      if (!round) return;
      text = "";
      this.emit("answer", round[1] && `${round[1]}\n`);
    });
  }

  /** Undefined if it does not react, as to a change that it takes for none. */
  async answer(timeoutMs = 120_000) {
    try {
      return (await once(this, "answer", { signal: AbortSignal.timeout(timeoutMs) }))[0];
    } catch {
      return undefined;
    }
  }

  edit(files, timeoutMs) {
    return timed(() => {
      this.project.write(files);
      return this.answer(timeoutMs);
    });
  }

  async stop() {
    // A launcher may have started the compiler as its child.
    for (const pid of processTree(this.child.pid)) process.kill(pid, "SIGKILL");
    await once(this.child, "exit");
  }
}

/** The peak memory of a `tsc --watch` over its start and these edits, and its answers. */
export async function peakOfWatch(project, edits, mode) {
  const watch = new TscWatch(project, mode);
  const peak = watchMemory(() => watch.child.pid);
  try {
    const answers = [await watch.answer()];
    for (const edit of edits) {
      await rest();
      answers.push((await watch.edit(edit)).result);
    }
    for (const answer of answers) assert.notEqual(answer, undefined);
    return { bytes: peak(), answers };
  } finally {
    peak();
    await watch.stop();
  }
}

export const figure = (value) =>
  value >= 100 ? Math.round(value).toLocaleString("en") : value.toFixed(1);

/** The result in words, the target in words, and whether it is met. */
function compare(ours, theirs, { faster, atMost, more, ratio }) {
  if (more !== undefined)
    return [`${Math.round(ours - theirs)} ms more`, `≤ ${more} ms`, ours - theirs <= more];
  const asMuch = `${(ours / theirs).toFixed(2)}× as much`;
  if (atMost !== undefined) return [asMuch, `≤ ${atMost}×`, ours / theirs <= atMost];
  if (ratio || ours > theirs) return [asMuch, `${faster}× faster`, false];
  return [`${figure(theirs / ours)}× faster`, `${faster}×`, theirs / ours >= faster];
}

/** A target is `{ faster }`, `{ atMost }` (a ratio) or `{ more }` (a difference). `{ ratio }` is none. */
export function report(label, ours, against, theirs, options = {}) {
  const { unit = "ms", faster, atMost, more } = options;
  const [result, target, met] = compare(ours, theirs, options);
  const verdict =
    (faster ?? atMost ?? more) === undefined ? "" : `${target}, ${met ? "met" : "**missed**"}`;
  console.log(
    `| ${label} | ${figure(ours)} ${unit} | ${against} ${figure(theirs)} ${unit} | ${result} | ${verdict} |`,
  );
}

export const mebibytes = (bytes) => `${Math.round(bytes / 2 ** 20)} MiB`;

export async function cacheBytes(project) {
  return JSON.parse((await project.regreen(["cache", "stats", "--json"])).stdout).bytes;
}

export function machine() {
  return `${os.availableParallelism()} cores (${os.cpus()[0].model}), Node ${process.version}`;
}

export function heading(title) {
  console.log(
    `\n### ${title}\n\n| case | regreen | against | result | target |\n|---|---|---|---|---|`,
  );
}
