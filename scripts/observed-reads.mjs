// npm run observed-reads -- PROJECT [--every N] [--from N] [--without QUERY] [--typescript PATH]
//
// Lists each read of the JavaScript checker that the graph does not cover. PROJECT is rxjs, effect,
// babylon or any folder, which is only read. --every and --from take a sample of its files. --without
// leaves the nodes of one query out of the graph, such as globalSurface, to show what that would miss.
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { Graph } from "./lib/observed/coverage.mjs";
import { missesIn } from "./lib/observed/misses.mjs";
import { layOut, projects } from "./lib/projects.mjs";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    every: { type: "string", default: "1" },
    from: { type: "string", default: "0" },
    without: { type: "string" },
    typescript: { type: "string" },
  },
});
const [name = "."] = positionals;
const isDownloaded = Object.hasOwn(projects, name);
const root = isDownloaded
  ? layOut(name)
  : fs.realpathSync(path.resolve(process.env.INIT_CWD ?? "", name));
if (!fs.existsSync(path.join(root, "tsconfig.json")))
  throw new Error(`there is no tsconfig.json in ${root}`);

const graph = await Graph.open(root, values.typescript, values.without);
const totals = { files: 0, reads: 0 };
const misses = await missesIn(graph, {
  only: (index) => index % Number(values.every) === Number(values.from),
  onFile: (found) => {
    totals.files++;
    totals.reads += found.reads;
    for (const miss of found.misses) console.log(miss);
  },
});
await graph.close();
if (isDownloaded) fs.rmSync(root, { recursive: true });
console.log(
  `${name}: ${totals.files} files, ${totals.reads} reads in other files, ${misses.length} not covered`,
);
process.exitCode = misses.length > 0 ? 1 : 0;
