// Every write made before a request is seen, however it was made. No watcher helps here.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { generatedPath, generatedProject } from "../scripts/lib/generate.mjs";
import { BROKEN, createProject, MENDED, tsconfig } from "./support/project.js";
import { IS_WINE } from "./support/system.js";

/** Starts from a project without errors, whose files are old enough for their stamps to be trusted. */
async function settled(files) {
  const project = createProject(files, { env: { REGREEN_WATCH: "off" } });
  await sleep(60);
  expect((await project.expectExact()).code).toBe(0);
  await project.idle();
  return project;
}

const expectBroken = async (project) => expect((await project.expectExact()).code).not.toBe(0);
const usesPackage = { "src/a.ts": "import { n } from 'pkg';\nexport const a: number = n;\n" };
const packageIn = (folder, type) => ({
  [`${folder}/package.json`]: '{ "name": "pkg", "version": "1.0.0" }',
  [`${folder}/index.d.ts`]: `export const n: ${type};\n`,
});

test("a save by rename", async () => {
  const project = await settled(MENDED);
  project.write({ "src/.a.ts.swp": BROKEN["src/a.ts"] });
  fs.renameSync(project.path("src/.a.ts.swp"), project.path("src/a.ts"));
  await expectBroken(project);
});

test.each(["running", "stopped"])("an edit that keeps size and mtime, while %s", async (state) => {
  const project = await settled(MENDED);
  const file = project.path("src/a.ts");
  fs.utimesSync(file, 1000, 1000);
  await sleep(60);
  await project.expectExact();
  if (state === "stopped") await project.stop();
  project.write({ "src/a.ts": MENDED["src/a.ts"].replace("number", "string") });
  fs.utimesSync(file, 1000, 1000);
  await expectBroken(project);
});

test("edits in quick succession, within one tick of the file system's clock", async () => {
  const project = await settled(MENDED);
  const connection = await project.connect();
  for (let i = 0; i < 40; i++) {
    project.write({ "src/a.ts": `export const a = ${i % 2 ? "'1'" : "111"};\n` });
    expect((await connection.request("check", {})).counts.errors).toBe(i % 2);
  }
  connection.close();
});

test("a file that is written during a check", async () => {
  const files = generatedProject(200);
  const project = createProject(files);
  const hub = generatedPath(0);
  let writes = 0;
  const write = () =>
    project.write({ [hub]: files[hub].replace("id: number", `id: number | ${++writes}n`) });
  const writer = setInterval(write, 30);
  const during = await project.regreen(["check"]).finally(() => clearInterval(writer));
  expect(during.stderr).not.toContain("keeps changing");
  await expectBroken(project);
  project.write({ [hub]: files[hub] });
  expect((await project.expectExact()).code).toBe(0);
});

test("a checkout of thousands of files, and back", async () => {
  const project = createProject(MENDED);
  await project.expectExact();
  await project.idle();
  const many = Array.from({ length: 2000 }, (_, i) => [
    `src/many/d${i % 40}/f${i}.ts`,
    `export const n: number = ${i % 500 ? i : "''"};\n`,
  ]);
  project.write(Object.fromEntries(many));
  await expectBroken(project);
  project.write({ "src/many": null });
  expect((await project.expectExact()).code).toBe(0);
});

test("an install that replaces node_modules", async () => {
  const project = await settled({ ...usesPackage, ...packageIn("node_modules/pkg", "number") });
  project.write({ node_modules: null, ...packageIn("node_modules/pkg", "string") });
  await expectBroken(project);
  await project.idle();
  project.write({ "node_modules/pkg": null });
  await expectBroken(project);
});

test("pnpm's links, led to another version", async () => {
  const link = (version) => ({
    "node_modules/pkg": { symlink: `.pnpm/${version}/node_modules/pkg` },
  });
  const project = await settled({
    ...usesPackage,
    ...packageIn("node_modules/.pnpm/1/node_modules/pkg", "number"),
    ...packageIn("node_modules/.pnpm/2/node_modules/pkg", "string"),
    ...link(1),
  });
  project.write(link(2));
  await expectBroken(project);
});

test("links that loop, or lead nowhere", async () => {
  const project = await settled({
    ...MENDED,
    "src/up": { symlink: ".." },
    "src/self.ts": { symlink: "self.ts" },
    "src/dangling.ts": { symlink: "../later.txt" },
  });
  project.write({ "later.txt": "export const n: string = 1;\n" });
  await expectBroken(project);
});

test("a base configuration outside the project", async () => {
  const project = await settled({
    "../base.json": tsconfig({ noImplicitAny: false }, {}),
    "tsconfig.json": '{ "extends": "../base.json" }',
    "src/a.ts": "export const f = (x) => x;\n",
  });
  project.write({ "../base.json": tsconfig({}, {}) });
  await expectBroken(project);
});

// Where Windows ends a process whose stack overflows, Wine ends the thread and leaves the rest hanging.
test.skipIf(IS_WINE)(
  "a file too deep for the outline parser is taken whole, and takes nothing down",
  async () => {
    const deep = (type) => ({
      "src/a.ts": `export const a: ${type} = null!;\nexport const deep = ${"(".repeat(30_000)}1${")".repeat(30_000)};\n`,
    });
    const project = await settled({ ...MENDED, ...deep("number") });
    const { pid } = await project.status();
    project.write(deep("string"));
    await expectBroken(project);
    expect((await project.idle()).pid).toBe(pid);
  },
);

test.each([
  ["anywhere in a small project", 10, "src/far/c"],
  ["beside it in a large project", 600, "src/c"],
])("an edit that comes with a new file %s is checked once", async (_, size, added) => {
  const others = Array.from({ length: size }, (_unused, i) => [`src/far/m${i}.ts`, "export {};\n"]);
  const project = await settled({ ...Object.fromEntries(others), ...MENDED });
  await project.filesCheckedBy(BROKEN);
  const before = await project.idle();
  project.write({
    "src/a.ts": `export * from '../${added}';\n`,
    [`${added}.ts`]: "export const a = [1];\n",
  });
  expect((await project.request("check")).counts.errors).toBe(1);
  expect((await project.idle()).filesChecked - before.filesChecked).toBe(3);
});
