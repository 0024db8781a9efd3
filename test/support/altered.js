import fs from "node:fs";
import path from "node:path";
import { repository } from "../../scripts/lib/projects.mjs";
import { temporaryFolder } from "./folders.js";
import { needsLinks } from "./project.js";

/** The command of another build of regreen, in all of whose code one text is replaced. */
export function alteredRegreen(old, replacement) {
  needsLinks();
  const copy = temporaryFolder();
  for (const name of ["dist", "package.json"])
    fs.cpSync(path.join(repository, name), path.join(copy, name), { recursive: true });
  fs.symlinkSync(path.join(repository, "node_modules"), path.join(copy, "node_modules"));
  fs.writeFileSync(path.join(copy, "dist/build-id"), "altered");
  for (const name of fs
    .readdirSync(copy + "/dist", { recursive: true })
    .filter((file) => /\.c?js$/.test(file))) {
    const file = path.join(copy, "dist", name);
    fs.writeFileSync(file, fs.readFileSync(file, "utf8").replaceAll(old, replacement));
  }
  return path.join(copy, "dist/regreen.cjs");
}
