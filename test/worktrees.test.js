// A new worktree starts from the cache of another.
import fs from "node:fs";
import { expect, test } from "vitest";
import { edit, untilCodes } from "./support/editor.js";
import { checkerOf } from "./support/processes.js";
import { BROKEN, MENDED, remarks, tsconfig } from "./support/project.js";
import {
  commit,
  createRepository,
  firstCheck,
  timedCheck,
  worktreeOf,
} from "./support/repositories.js";

const FILES = { ...BROKEN, "src/apart.ts": "export {};\n" };
const CACHE = "node_modules/.cache/regreen";

async function checkedRepository(files = FILES) {
  const project = createRepository(files);
  await project.expectExact();
  return project;
}

test.for(["runs", "has stopped"])(
  "nothing is rechecked while the other daemon %s, and the two stay apart",
  async (state) => {
    const main = await checkedRepository();
    if (state !== "runs") await main.stop();
    const tree = worktreeOf(main, { folder: "tree" });
    const first = await timedCheck(tree);
    expect(remarks(first)[0]).toBe(`regreen: starting from the cache of ${main.root}`);
    expect(first).toMatchObject({ filesChecked: 0, hasLoaded: false });
    expect(checkerOf((await tree.status()).pid)).toBeUndefined();

    expect(await tree.filesCheckedBy(MENDED)).toBe(2);
    expect((await main.expectExact()).code).toBe(2);
    await main.regreen(["clean"]);
    await tree.stop();
    expect(await firstCheck(tree)).toMatchObject({ filesChecked: 0, code: 0 });
    // It works the other way round too, and from the history.
    expect((await firstCheck(main)).filesChecked).toBe(0);
  },
);

test("at another commit, at another depth and with uncommitted edits, only the difference is rechecked", async () => {
  const main = await checkedRepository();
  await main.stop();
  commit(main, MENDED);
  const tree = worktreeOf(main, { folder: "some/deeper/tree" });
  tree.write({ "src/new.ts": "export const wrong: string = 1;\n" });
  expect((await firstCheck(tree)).filesChecked).toBe(3);
});

test("a project in a subfolder takes its own cache, and the one at the same commit", async () => {
  const inApp = (files) =>
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`app/${name}`, text]));
  const main = createRepository({
    ...inApp({ ...FILES, "tsconfig.json": tsconfig() }),
    "src/top.ts": "",
  });
  const check = (project) => project.expectExact(["-p", "app"], { ours: ["--no-daemon"] });
  await check(main);
  const ahead = worktreeOf(main);
  commit(ahead, inApp(MENDED));
  await check(ahead);
  await main.expectExact();
  expect(remarks(await check(worktreeOf(main)))).toEqual([
    expect.stringContaining(main.path("app")),
  ]);
});

test("an editor starts warm too", async () => {
  const tree = worktreeOf(await checkedRepository());
  await untilCodes(await edit(tree), "src/b.ts", [2322]);
  expect((await tree.idle()).filesChecked).toBe(0);
});

test("the other worktree's record of outputs lets a build remove nothing", async () => {
  const main = createRepository({
    ...MENDED,
    "tsconfig.json": tsconfig({ rootDir: "src", outDir: "dist" }),
  });
  await main.expectBuilt();
  const tree = worktreeOf(main);
  tree.write({ "src/b.ts": null, "dist/b.js": main.read("dist/b.js") });
  expect(remarks(await tree.regreen(["build"]))).toHaveLength(1);
  expect(fs.readdirSync(tree.path("dist"))).toEqual(["a.js", "b.js"]);
});

test.for([
  ["it is turned off", () => {}, { REGREEN_WORKTREES: "off" }],
  [
    "the other cache is damaged",
    (main) => main.write({ [`${CACHE}/cache.db`]: "x".repeat(5000) }),
    {},
  ],
  ...(process.getuid?.() === 0
    ? [
        [
          "the other cache is another user's",
          (main) => fs.chownSync(main.path(`${CACHE}/cache.db`), 1234, 1234),
          {},
        ],
      ]
    : []),
])("it starts cold, without a word, if %s", async ([, spoil, env]) => {
  const main = await checkedRepository();
  await main.stop();
  spoil(main);
  const first = await firstCheck(worktreeOf(main, { env }));
  expect(first.filesChecked).toBeGreaterThan(2);
  expect(remarks(first)).toEqual([]);
});
