// npm run fuzz -- PROJECT [--seed N] [--edits N] [--build] [--releases] [--keep]
//
// PROJECT is rxjs, effect, babylon, sample (lib/sample.mjs) or workspace. --build also
// compares the emitted files. --releases replays real edits instead of random ones. --keep stops at
// the first miss and leaves the folder, with its daemon, to be looked into.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { difference, fuzz } from "./lib/differential.mjs";
import { Project } from "./lib/driver.mjs";
import { generatedWorkspace } from "./lib/generate.mjs";
import { editsBetween, layOut, releasesOf } from "./lib/projects.mjs";
import { EMITTING, sampleProject } from "./lib/sample.mjs";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: "string", default: "1" },
    edits: { type: "string" },
    build: { type: "boolean" },
    releases: { type: "boolean" },
    keep: { type: "boolean" },
  },
});
const [name = "sample"] = positionals;
const command = name === "workspace" ? "build -b" : values.build ? "build" : "check";
const options = values.build ? EMITTING : {};
const releases = values.releases ? releasesOf(name) : [];

function create() {
  const generated = {
    sample: () => sampleProject(options),
    workspace: () => generatedWorkspace(5, 3),
  }[name];
  if (!generated) return new Project(layOut(name, releases[0], options));
  const made = new Project(
    fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "regreen-fuzz-"))),
  );
  made.write(generated());
  return made;
}

let steps = 0;
let misses = 0;
function onStep(step, miss) {
  steps = step;
  if (miss) console.log(`miss ${++misses}: ${miss}\n`);
  return !(miss && values.keep);
}

const project = create();
if (values.releases) {
  const all = releases.slice(1).flatMap((version, i) => editsBetween(name, releases[i], version));
  await difference(project, command);
  for (const [index, [file, text]] of all.slice(0, Number(values.edits ?? Infinity)).entries()) {
    await project.idle();
    project.write({ [file]: text });
    const miss = await difference(project, command);
    if (!onStep(index + 1, miss && `${file}\n${miss}`)) break;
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
  fs.rmSync(project.root, { recursive: true });
}
process.exitCode = misses > 0 ? 1 : 0;
