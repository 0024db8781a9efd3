// Any project on the disk, for the benchmark and the fuzzer. They edit copies, never the folder itself.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Project } from "./driver.mjs";

export class FolderCopy extends Project {
  /** A package is copied with its whole repository, where its compiler and its dependencies may lie. */
  constructor(folder) {
    const original = fs.realpathSync(folder);
    if (!fs.existsSync(path.join(original, "tsconfig.json")))
      throw new Error(`there is no tsconfig.json in ${folder}`);
    const found = spawnSync("git", ["rev-parse", "--show-toplevel"], {
      cwd: original,
      encoding: "utf8",
    });
    const source = found.status === 0 ? found.stdout.trim() : original;
    const top = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "regreen-copy-")));
    copyTree(source, top, false);
    super(path.join(top, path.relative(source, original)));
    Object.assign(this, { source, top });
  }

  /** The commit that is checked out and `count` before it, oldest first. */
  commits(count) {
    const list = this.git("rev-list", "--first-parent", "--reverse", `-${count + 1}`, "HEAD");
    return String(list).trim().split("\n");
  }

  /** What turns one commit into another, for `write`. Its dependencies stay as they are installed. */
  editBetween(from, to) {
    const fields = String(this.git("diff-tree", "-r", "-z", from, to)).split("\0");
    const edit = {};
    for (let i = 0; i + 1 < fields.length; i += 2) {
      const [, mode, , blob, status] = fields[i].split(" ");
      const file = path.relative(this.root, path.join(this.top, fields[i + 1]));
      if (status === "D") edit[file] = null;
      else if (mode === "120000")
        edit[file] = { symlink: String(this.git("cat-file", "blob", blob)) };
      else if (mode !== "160000") edit[file] = this.git("cat-file", "blob", blob);
    }
    return edit;
  }

  git(...args) {
    return execFileSync("git", args, { cwd: this.source, maxBuffer: 1 << 30 });
  }
}

/** Installed files are never written to, so a hard link will do for them. */
export function copyTree(from, to, isInstalled) {
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [from, to].map((folder) => path.join(folder, entry.name));
    if (/^\.(git|cache)$|\.tsbuildinfo$/.test(entry.name)) continue;
    if (entry.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(source), target);
    else if (entry.isDirectory())
      copyTree(source, target, isInstalled || entry.name === "node_modules");
    else if (entry.isFile() && !(isInstalled && linked(source, target)))
      fs.copyFileSync(source, target);
  }
}

function linked(source, target) {
  try {
    fs.linkSync(source, target);
    return true;
  } catch {
    // They are on different devices.
    return false;
  }
}
