/** What git says of the repository that a project is in. Nothing here changes it, or uses the network. */
import { execFileSync } from "node:child_process";
import path from "node:path";
import { realPathOf, stampOf, withSlashes } from "../files/observe.js";
import { repositoryAround } from "../files/repository.js";

export interface Worktree {
  readonly top: string;
  readonly commit: string | undefined;
}

export interface Ancestry {
  /** HEAD first, and then by distance from it. */
  readonly commits: readonly string[];
  /** The clone is shallow, and ends before that many were found. */
  readonly isCutShort: boolean;
}

/** A hook's, which are about the repository and the folder that it runs in. */
const OF_CALLER = { GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };

export class Repository {
  /** Undefined if the folder is in none. */
  static around(folder: string): Repository | undefined {
    const top = repositoryAround(realPathOf(withSlashes(folder)));
    return top === undefined ? undefined : new Repository(top);
  }

  private constructor(readonly top: string) {}

  /** From the top, with forward slashes. A link that is the file itself is not followed. */
  pathOf(file: string): string {
    const real = path.join(realPathOf(withSlashes(path.dirname(file))), path.basename(file));
    return withSlashes(path.relative(this.top, real));
  }

  /** This one too, unless it is alone. */
  worktrees(): Worktree[] {
    const isAlone =
      stampOf(`${this.top}/.git`).kind === "directory" &&
      stampOf(`${this.top}/.git/worktrees`).kind === null;
    const records = isAlone ? [] : this.git("worktree", "list", "--porcelain").split("\n\n");
    return records.flatMap((record) => {
      const top = /^worktree (.*)$/m.exec(record)?.[1];
      return top ? [{ top: realPathOf(top), commit: /^HEAD (\w+)$/m.exec(record)?.[1] }] : [];
    });
  }

  ancestry(limit: number): Ancestry {
    // The raw form has the parents that a shallow clone lacks.
    const raw = this.git(
      "rev-list",
      "--header",
      "--date-order",
      `--max-count=${limit}`,
      "HEAD",
      "--",
    );
    const parents = new Map<string, string[]>();
    for (const record of raw.split("\0").filter(Boolean)) {
      const [commit, ...lines] = record.split("\n\n")[0]!.split("\n");
      parents.set(
        commit!,
        lines.flatMap((line) => /^parent (\w+)$/.exec(line)?.[1] ?? []),
      );
    }
    const commits = new Set([...parents.keys()].slice(0, 1));
    for (const commit of commits)
      for (const parent of parents.get(commit) ?? []) commits.add(parent);
    return {
      commits: [...commits].slice(0, limit),
      isCutShort: parents.size < limit && commits.size > parents.size,
    };
  }

  private git(...args: string[]): string {
    try {
      return execFileSync("git", args, {
        cwd: this.top,
        env: { ...process.env, ...OF_CALLER },
        encoding: "utf8",
        stdio: ["ignore", "pipe", "pipe"],
        maxBuffer: 64 << 20,
        windowsHide: true,
      });
    } catch (error) {
      const { code, stderr } = error as NodeJS.ErrnoException & { stderr?: string };
      const cause = code === "ENOENT" ? "it is not installed" : stderr?.split("\n")[0];
      throw new Error(`git ${args[0]} failed in ${this.top}: ${cause}`, { cause: error });
    }
  }
}
