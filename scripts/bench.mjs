// npm run bench [-- PART...] [--rounds N] [--edits N] [--project FOLDER [--hub FILE | --commits N]].
// docs/performance.md gives the method.
import path from "node:path";
import { parseArgs } from "node:util";
import { benchmarkFolder } from "./bench/folder.mjs";
import { benchmarkScale, benchmarkWorkspace } from "./bench/generated.mjs";
import { benchmarkHistory } from "./bench/history.mjs";
import { heading, machine } from "./bench/measure.mjs";
import { benchmarkProject, benchmarkReleases, benchmarkSoak } from "./bench/real-project.mjs";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "5" },
    edits: { type: "string", default: "Infinity" },
    project: { type: "string", multiple: true, default: [] },
    hub: { type: "string" },
    commits: { type: "string" },
  },
});
const options = { rounds: Number(values.rounds), edits: Number(values.edits), hub: values.hub };

const PARTS = {
  babylon: () => benchmarkProject("babylon", options),
  effect: () => benchmarkProject("effect", options),
  rxjs: () => benchmarkProject("rxjs", options),
  releases: async () => {
    heading("Real edits, a file at a time");
    for (const name of ["babylon", "effect"]) await benchmarkReleases(name, options);
  },
  soak: () => benchmarkSoak("rxjs"),
  workspace: () => benchmarkWorkspace(options),
  scale: () => benchmarkScale(options),
};

const unknown = positionals.find((part) => !Object.hasOwn(PARTS, part));
if (unknown)
  throw new Error(`there is no part ${unknown}; there are ${Object.keys(PARTS).join(", ")}`);
if (values.commits !== undefined && (!/^[1-9]\d*$/.test(values.commits) || !values.project[0]))
  throw new Error("--commits takes a number of commits, and needs --project FOLDER");
console.log(machine());
const parts = positionals.length + values.project.length > 0 ? positionals : Object.keys(PARTS);
for (const part of parts) await PARTS[part]();
// npm runs a script in the package's folder, and says where the user was.
for (const folder of values.project.map((name) => path.resolve(process.env.INIT_CWD ?? "", name))) {
  if (values.commits) await benchmarkHistory(folder, Number(values.commits));
  else await benchmarkFolder(folder, options);
}
