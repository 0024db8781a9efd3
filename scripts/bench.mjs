// npm run bench [-- PART...] [--rounds N] [--edits N]. docs/performance.md gives the method.
import { parseArgs } from "node:util";
import { benchmarkScale, benchmarkWorkspace } from "./bench/generated.mjs";
import { heading, machine } from "./bench/measure.mjs";
import { benchmarkProject, benchmarkReleases, benchmarkSoak } from "./bench/real-project.mjs";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "5" },
    edits: { type: "string", default: "Infinity" },
  },
});
const options = { rounds: Number(values.rounds), edits: Number(values.edits) };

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
console.log(machine());
for (const part of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[part]();
