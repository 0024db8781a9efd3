import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { repository, writeFiles } from "../../scripts/lib/projects.mjs";

/** Packs the built checkout into a folder. Returns what npm says of the tarball. */
export function pack(folder) {
  // From a copy without scripts, because packing would rebuild dist under the other tests.
  const copy = path.join(folder, "copy");
  const { scripts: _, ...manifest } = JSON.parse(fs.readFileSync(`${repository}/package.json`));
  const isWanted = (file) =>
    !/^(node_modules|\.git|\.bench)$/.test(path.relative(repository, file));
  fs.cpSync(repository, copy, { recursive: true, filter: isWanted });
  writeFiles(copy, { "package.json": JSON.stringify(manifest) });
  const args = ["pack", "--json", "--pack-destination", folder];
  const [packed] = JSON.parse(execFileSync("npm", args, { cwd: copy, encoding: "utf8" }));
  fs.rmSync(copy, { recursive: true });
  return packed;
}
