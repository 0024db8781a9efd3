/** `cache push`, `cache pull`, and the warm start of a project that has no cache. */
import fs from "node:fs";
import path from "node:path";
import type * as Sqlite from "../cache/sqlite.js";
import { repositoryAround } from "../files/repository.js";
import { stopIfRunning } from "../protocol/launch.js";
import { whyNoAnswer } from "../protocol/no-answer.js";
import type * as Git from "../remote/git.js";
import type * as Remote from "../remote/states.js";
import type * as Worktrees from "../remote/worktrees.js";
import type { Arguments } from "./arguments.js";
import { compilerOf, loadBuilt, type Target, withDaemon } from "./target.js";
import { remark, showInPassing } from "./terminal.js";

/** A check has an answer without the server. */
const UNASKED = { seconds: 10, silenceSeconds: 3 };
const ASKED = { seconds: 300, silenceSeconds: 10 };
const PROGRESS_MS = { terminal: 200, log: 2000 };

/** It checks first, so that the state is whole and of the files as they are. */
export async function push(args: Arguments, target: Target): Promise<number> {
  const states = await statesOf(target);
  const report = await withDaemon(target, args, async (daemon) => {
    const answer = await daemon.request("check", {
      ...target.task,
      diagnostics: false,
      format: "plain",
    });
    await daemon.request("flush", {});
    return answer;
  });
  if (report.refused) throw new Error(report.output!.trim());
  if (report.delegate !== undefined) throw new Error(whyNoAnswer(report));
  remark(
    `pushed ${described(await states.push({ ...ASKED, onProgress: progressOf("pushing", true) }))}`,
  );
  return 0;
}

export async function pull(_args: Arguments, target: Target): Promise<number> {
  const patience = { ...ASKED, onProgress: progressOf("pulling", true) };
  const filed = await (await statesOf(target)).pull(patience, () => stopIfRunning(target.address));
  if (filed === undefined)
    throw new Error(
      "the shared cache has no state of this project, compiler and options, for this commit or a recent ancestor",
    );
  remark(`pulled ${described(filed)}`);
  return 0;
}

/** Whatever goes wrong costs one line. @param mayPull A build takes nothing from a pulled state. */
export async function startWarm(target: Target, mayPull: boolean): Promise<void> {
  const { address, missing } = target;
  if (missing !== undefined || fs.existsSync(path.join(address.cacheDir, "cache.db"))) return;
  const pulls = mayPull && Boolean(process.env.REGREEN_REMOTE_URL);
  const copies = process.env.REGREEN_WORKTREES !== "off" && hasWorktrees(address.root);
  if (!pulls && !copies) return;
  try {
    if ((await loadBuilt<typeof Sqlite>("cache/sqlite.js")).whyNoSqlite() !== undefined) return;
    const other = copies ? await copyFromWorktree(target) : undefined;
    if (other !== undefined) return remark(`starting from the cache of ${other}`);
    if (!pulls || (address.frontend === undefined && (await compilerOf(target)).uncached)) return;
    const filed = await (
      await statesOf(target)
    ).pull({ ...UNASKED, onProgress: progressOf("pulling", false) });
    if (filed !== undefined) remark(`starting from ${described(filed)}`);
  } catch (error) {
    remark(`starting cold: ${(error as Error).message.split("\n")[0]}`);
  }
}

/** Without loading or starting anything: most cold checks have none. */
function hasWorktrees(folder: string): boolean {
  const top = repositoryAround(folder);
  if (top === undefined) return false;
  const git = path.join(top, ".git");
  return !fs.existsSync(path.join(git, "HEAD")) || fs.existsSync(path.join(git, "worktrees"));
}

async function copyFromWorktree({ address }: Target): Promise<string | undefined> {
  const repository = (await loadBuilt<typeof Git>("remote/git.js")).Repository.around(address.root);
  const module = await loadBuilt<typeof Worktrees>("remote/worktrees.js");
  // Nobody has asked for this, so a git that is missing or refuses is no news.
  return repository && module.copyFromWorktree(repository, address).catch(() => undefined);
}

async function statesOf(target: Target): Promise<Remote.States> {
  const { address, task } = target;
  const compiler = address.frontend === undefined ? await compilerOf(target) : undefined;
  if (compiler?.uncached) throw new Error(whyNoAnswer(compiler));
  const { States } = await loadBuilt<typeof Remote>("remote/states.js");
  return new States({ address, task, compiler: compiler?.version });
}

/** @param inLogs Also where it cannot be shown in passing, by a line now and then. */
function progressOf(verb: string, inLogs: boolean): Remote.Patience["onProgress"] {
  let due: number | undefined;
  let isLog = false;
  return (bytes, total) => {
    const now = performance.now();
    if (now < (due ??= now + PROGRESS_MS.terminal)) return;
    const message = `${verb} ${mebibytes(bytes)}${total ? ` of ${mebibytes(total)}` : ""} MiB`;
    if (isLog && inLogs) remark(message);
    else isLog = !showInPassing(message);
    due = now + (isLog ? PROGRESS_MS.log : PROGRESS_MS.terminal);
  };
}

function described({ commit, bytes }: Remote.Filed): string {
  return `the state of ${commit.slice(0, 10)} (${mebibytes(bytes)} MiB)`;
}

function mebibytes(bytes: number): string {
  return (bytes / 2 ** 20).toFixed(1);
}
