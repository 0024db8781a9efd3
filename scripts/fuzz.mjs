// npm run fuzz -- PROJECT [--seed N] [--edits N] [--build] [--releases] [--commits N]
//                         [--typescript VERSION] [--keep]
//
// PROJECT is rxjs, effect, babylon, sample (lib/sample.mjs), workspace, or any folder, which is
// copied and checked with its own compiler. --build also compares the emitted files. --releases
// and --commits replay real edits instead of random ones. --typescript installs one of
// lib/compilers.mjs. --keep stops at the first miss and leaves the folder, with its daemon.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { installed } from "./lib/compilers.mjs";
import { difference, fuzz } from "./lib/differential.mjs";
import { Project } from "./lib/driver.mjs";
import { FolderCopy } from "./lib/folders.mjs";
import { generatedWorkspace } from "./lib/generate.mjs";
import { editsBetween, layOut, projects, releasesOf } from "./lib/projects.mjs";
import { EMITTING, sampleProject } from "./lib/sample.mjs";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    project: { type: "string" },
    seed: { type: "string", default: "1" },
    edits: { type: "string" },
    build: { type: "boolean" },
    releases: { type: "boolean" },
    commits: { type: "string" },
    typescript: { type: "string" },
    keep: { type: "boolean" },
  },
});
const [name = values.project ?? "sample"] = positionals;
const command = name === "workspace" ? "build -b" : values.build ? "build" : "check";
const options = values.build ? EMITTING : {};
const releases = values.releases ? releasesOf(name) : [];

function create() {
  if (Object.hasOwn(projects, name) && !values.project)
    return new Project(layOut(name, releases[0], options));
  const generated = {
    sample: () => sampleProject(options),
    workspace: () => generatedWorkspace(5, 3),
  }[name];
  if (!generated || values.project)
    return new FolderCopy(path.resolve(process.env.INIT_CWD ?? "", name));
  const made = new Project(
    fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "regreen-fuzz-"))),
  );
  made.write(generated());
  return made;
}

/** Each with a label. The project is left as it is before the first. */
function realEdits(project) {
  if (values.releases) {
    const all = releases.slice(1).flatMap((version, i) => editsBetween(name, releases[i], version));
    return all.map(([file, text]) => [file, { [file]: text }]);
  }
  if (!(project instanceof FolderCopy))
    throw new Error("--commits needs a folder in a git repository");
  const commits = project.commits(Number(values.commits));
  project.write(project.editBetween("HEAD", commits[0]));
  return commits.slice(1).map((commit, i) => [commit, project.editBetween(commits[i], commit)]);
}

let steps = 0;
let misses = 0;
function onStep(step, miss) {
  steps = step;
  if (miss) console.log(`miss ${++misses}: ${miss}\n`);
  return !(miss && values.keep);
}

const project = create();
if (values.typescript) project.write(installed(values.typescript));
if (values.releases || values.commits) {
  const edits = realEdits(project).slice(0, Number(values.edits ?? Infinity));
  for (const [step, [label, edit]] of [["the start", {}], ...edits].entries()) {
    project.write(edit);
    const miss = await difference(project, command);
    if (!onStep(step, miss && `${label}\n${miss}`)) break;
    await project.idle();
  }
} else {
  await fuzz(project, {
    seed: Number(values.seed),
    edits: Number(values.edits ?? 200),
    command,
    onStep,
  });
}
console.log(`${name} (${command}): ${steps} edits, ${misses} misses`);
if (misses > 0 && values.keep) {
  console.log(`kept ${project.root}`);
} else {
  await project.stop();
  fs.rmSync(project.top, { recursive: true });
}
process.exitCode = misses > 0 ? 1 : 0;
