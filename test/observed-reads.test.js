// All that the checker really reads for a file lies within what the graph says that file depends on.
import { expect, onTestFinished, test } from "vitest";
import { Graph } from "../scripts/lib/observed/coverage.mjs";
import { missesIn } from "../scripts/lib/observed/misses.mjs";
import { writeFiles } from "../scripts/lib/projects.mjs";
import { temporaryFolder } from "./support/folders.js";
import { tsconfig } from "./support/project.js";
import { scenarios } from "./support/scenarios.js";

/** The misses of each step. */
async function missesAlong([first, ...edits], without) {
  const root = `${temporaryFolder()}/p`;
  writeFiles(root, { "tsconfig.json": tsconfig(), ...first });
  const graph = await Graph.open(root, "bundled", without);
  onTestFinished(() => graph.close());
  const misses = [await missesIn(graph)];
  for (const edit of edits) {
    writeFiles(root, edit);
    misses.push(await missesIn(graph));
  }
  return misses;
}

test.for(scenarios())("%s", async ([, { steps }]) => {
  expect(await missesAlong(steps)).toEqual(steps.map(() => []));
});

test("an import() that takes one export of a .d.ts covers the others, which it copies", async () => {
  const files = {
    "src/a.d.ts": "export declare const one: string[];\nexport declare const other: number[];\n",
    "src/b.ts": "export const loaded = import('./a').then(({ one }) => one);\n",
  };
  expect(await missesAlong([files])).toEqual([[]]);
});

test.each([
  ["globalSurface", "src/b.ts reads src/global.d.ts:1: declare const flag: 1;"],
  ["exportSurface", "src/b.ts reads src/a.ts:1: export const a = 1;"],
])("without the edges of %s, the miss is named", async (query, miss) => {
  const files = {
    "src/global.d.ts": "declare const flag: 1;\n",
    "src/a.ts": "export const a = 1;\n",
    "src/b.ts": "import { a } from './a';\nexport const b = a + flag;\n",
  };
  expect((await missesAlong([files], query)).flat()).toContain(miss);
});
