/** Starts a project's cache as a copy of the same project's in another worktree. */
import fs from "node:fs";
import path from "node:path";
import { DATABASE_FILE } from "../cache/database.js";
import { copyCache } from "../cache/transfer.js";
import { type Address, addressOf } from "../protocol/address.js";
import { flushIfRunning } from "../protocol/launch.js";
import type { Repository } from "./git.js";

/** The other daemon may be indexing. What it has saved by then will do. */
const FLUSH_WAIT_MS = 2000;

/** Returns the root of the project whose cache it took. */
export async function copyFromWorktree(
  repository: Repository,
  address: Address,
): Promise<string | undefined> {
  const worktrees = repository.worktrees();
  const commit = worktrees.find(({ top }) => top === repository.top)?.commit;
  const candidates = worktrees
    .filter(({ top }) => top !== repository.top)
    .map((worktree) => {
      const there = (file: string): string => path.resolve(worktree.top, repository.pathOf(file));
      const root = there(path.join(address.root, "file"));
      const other = addressOf(path.dirname(root), address.frontend && there(address.frontend));
      return { other, isAtCommit: worktree.commit === commit, savedAt: savedAt(other) };
    })
    .filter((candidate) => candidate.savedAt > 0)
    .toSorted((a, b) => Number(b.isAtCommit) - Number(a.isAtCommit) || b.savedAt - a.savedAt);
  for (const { other } of candidates) {
    try {
      await flushIfRunning(other, FLUSH_WAIT_MS);
      return copyCache(address.cacheDir, other.cacheDir) ? other.root : undefined;
    } catch {
      // It is damaged, or a newer regreen's. Its own project will say so.
    }
  }
  return undefined;
}

/** Zero unless there is a cache, and it is this user's: its results are believed, and its outputs written. */
function savedAt({ cacheDir }: Address): number {
  const file = path.join(cacheDir, DATABASE_FILE);
  try {
    const found = [cacheDir, file].map((name) => fs.lstatSync(name));
    if (found.some(({ uid }) => uid !== (process.getuid?.() ?? uid))) return 0;
    return Math.max(
      found[1]!.mtimeMs,
      fs.statSync(`${file}-wal`, { throwIfNoEntry: false })?.mtimeMs ?? 0,
    );
  } catch {
    return 0;
  }
}
