// npm run bench [-- PART...] [--rounds N] [--edits N] [--project FOLDER [--hub FILE | --commits N | --sharing]].
// npm run bench -- [PROJECT...] [--rounds N] --against FOLDER.
// docs/performance.md gives the method.
import path from "node:path";
import { parseArgs } from "node:util";
import { EDITS } from "./bench/edits.mjs";
import { benchmarkFolder } from "./bench/folder.mjs";
import { benchmarkScale, benchmarkWorkspace } from "./bench/generated.mjs";
import { benchmarkHistory } from "./bench/history.mjs";
import { benchmarkIdleWatch } from "./bench/idle-watch.mjs";
import { heading, machine } from "./bench/measure.mjs";
import { benchmarkProject, benchmarkReleases, benchmarkSoak } from "./bench/real-project.mjs";
import { benchmarkRival } from "./bench/rival.mjs";
import { benchmarkSharing, benchmarkSharingOf } from "./bench/sharing.mjs";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "5" },
    edits: { type: "string", default: "Infinity" },
    project: { type: "string", multiple: true, default: [] },
    hub: { type: "string" },
    commits: { type: "string" },
    sharing: { type: "boolean" },
    against: { type: "string" },
  },
});
const options = { rounds: Number(values.rounds), edits: Number(values.edits), hub: values.hub };

// npm runs a script in the package's folder, and says where the user was.
const asTyped = (name) => path.resolve(process.env.INIT_CWD ?? "", name);

const AGAINST_TSC = {
  babylon: () => benchmarkProject("babylon", options),
  effect: () => benchmarkProject("effect", options),
  typeorm: () => benchmarkProject("typeorm", options),
  rxjs: () => benchmarkProject("rxjs", options),
  releases: async () => {
    heading("Real edits, a file at a time");
    for (const name of ["babylon", "effect"]) await benchmarkReleases(name, options);
  },
  watch: () => benchmarkIdleWatch("babylon", options),
  sharing: () => benchmarkSharing("babylon", options),
  soak: () => benchmarkSoak("rxjs"),
  workspace: () => benchmarkWorkspace(options),
  scale: () => benchmarkScale(options),
};
const AGAINST_BUILD = Object.fromEntries(
  [...Object.keys(EDITS), "workspace", "scale"].map((name) => [
    name,
    () => benchmarkRival(name, asTyped(values.against), options),
  ]),
);
const PARTS = values.against === undefined ? AGAINST_TSC : AGAINST_BUILD;

const unknown = positionals.find((part) => !Object.hasOwn(PARTS, part));
if (unknown)
  throw new Error(`there is no part ${unknown}; there are ${Object.keys(PARTS).join(", ")}`);
if (values.commits !== undefined && (!/^[1-9]\d*$/.test(values.commits) || !values.project[0]))
  throw new Error("--commits takes a number of commits, and needs --project FOLDER");
if (values.sharing && !values.project[0])
  throw new Error("--sharing needs --project FOLDER; for Babylon.js, name the part sharing");
if (values.against !== undefined && values.project[0])
  throw new Error("--against does not go with --project");
console.log(machine());
const parts = positionals.length + values.project.length > 0 ? positionals : Object.keys(PARTS);
for (const part of parts) await PARTS[part]();
for (const folder of values.project.map(asTyped)) {
  if (values.commits) await benchmarkHistory(folder, Number(values.commits));
  else if (values.sharing) await benchmarkSharingOf(folder, options);
  else await benchmarkFolder(folder, options);
}
