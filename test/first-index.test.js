// Nobody waits for the first index of a large project, and nothing is stale for that.
import { expect, onTestFinished, test } from "vitest";
import { openInProcess } from "../dist/in-process.js";
import { addressOf } from "../dist/protocol/address.js";
import { generatedProject } from "../scripts/lib/generate.mjs";
import { BULK, createProject, eventually, tsconfig } from "./support/project.js";

const make = (value) => ({ "src/make.ts": `export function make() { return ${value}; }\n` });
const SOURCES = {
  ...make("1"),
  "src/user.ts": 'import { make } from "./make";\nexport const text: string = make();\n',
};

/** Asserts that the answer is exact. Returns the log's count of the files that were checked for it. */
async function checkedWithoutDaemon(project, edit = {}) {
  project.write(edit);
  await project.expectExact([], { ours: ["--no-daemon"] });
  const log = project.read("node_modules/.cache/regreen/daemon.log");
  return Number([...log.matchAll(/(\d+) files rechecked/g)].at(-1)[1]);
}

test("a process that ends leaves its answer, and the index to the next one", async () => {
  const project = createProject({ ...BULK, ...SOURCES });
  const isIndexed = async () => /^uses /m.test((await project.regreen(["cache", "stats"])).stdout);
  await checkedWithoutDaemon(project);
  expect(await isIndexed()).toBe(false);
  expect(await checkedWithoutDaemon(project)).toBe(0);
  expect(await isIndexed()).toBe(true);
  expect(await checkedWithoutDaemon(project, make("2"))).toBe(1);
  expect(await checkedWithoutDaemon(project, make("String(2)"))).toBe(2);
});

test("an answer without an index is taken again in a deeper folder", async () => {
  const files = { ...BULK, ...SOURCES, "src/lost.ts": 'export { lost } from "nowhere";\n' };
  const [project, moved] = ["p", "a/b/p"].map((folder) => createProject(files, { folder }));
  await checkedWithoutDaemon(project);
  await project.regreen(["cache", "export", project.path("export")]);
  await moved.regreen(["cache", "import", project.path("export")]);
  expect(await checkedWithoutDaemon(moved)).toBe(0);
});

test("a small project is indexed by the first process", async () => {
  const project = createProject(SOURCES);
  await checkedWithoutDaemon(project);
  expect(await checkedWithoutDaemon(project, make("2"))).toBe(1);
});

const manifest = (types) => ({
  "node_modules/lib/package.json": JSON.stringify({ name: "lib", version: "1.0.0", types }),
});
/** Both targets are roots, so the program's files and their order are the same whichever is imported. */
const twoTargets = (folder, specifier) => ({
  [`${folder}/a/index.d.ts`]: "export declare const value: string;\n",
  [`${folder}/b/index.d.ts`]: "export declare const value: number;\n",
  "src/user.ts": `import { value } from "${specifier}";\nexport const text: string = value;\n`,
  "tsconfig.json": tsconfig(
    {},
    { files: [`${folder}/a/index.d.ts`, `${folder}/b/index.d.ts`], include: ["src"] },
  ),
});

test.for([
  [
    "a package.json names another file",
    { ...twoTargets("node_modules/lib", "lib"), ...manifest("a/index.d.ts") },
    manifest("b/index.d.ts"),
  ],
  [
    "a package.json outside the program's folders does",
    {
      ...twoTargets("libs", "../door"),
      "door/package.json": '{ "types": "../libs/a/index.d.ts" }',
    },
    { "door/package.json": '{ "types": "../libs/b/index.d.ts" }' },
  ],
  [
    "a link leads elsewhere",
    { ...twoTargets("libs", "lib"), "node_modules/lib": { symlink: "../libs/a" } },
    { "node_modules/lib": { symlink: "../libs/b" } },
  ],
  [
    "a nearer package appears",
    { ...twoTargets("libs", "lib"), "node_modules/lib": { symlink: "../libs/a" } },
    { "src/node_modules/lib": { symlink: "../../libs/b" } },
  ],
])("an answer without an index is not taken again when %s", async ([, files, edit]) => {
  const project = createProject({ ...BULK, ...files });
  expect((await project.expectExact([], { ours: ["--no-daemon"] })).code).toBe(0);
  project.write(edit);
  expect((await project.expectExact([], { ours: ["--no-daemon"] })).stdout).toContain("TS2322");
});

test("edits that follow each answer at once cut the index short three times, and then wait for it", async () => {
  const project = createProject({ ...BULK, ...SOURCES });
  // In this process, an edit and its request come before any background work can begin.
  const service = await openInProcess(addressOf(project.root), false);
  onTestFinished(() => service.finish());
  const answers = [];
  for (const value of ["1", "String(1)", "2", "String(2)", "String(3)", "3"]) {
    project.write(make(value));
    const { counts } = await service.request("check", { typescript: "bundled" });
    answers.push([counts.errors, counts.filesChecked]);
  }
  const all = answers[0][1];
  expect(all).toBeGreaterThan(2);
  expect(answers).toEqual([
    [1, all],
    [0, all],
    [1, all],
    [0, all],
    [0, 1],
    [1, 2],
  ]);
});

test("a subscriber's save cuts it short too", async () => {
  const project = createProject({ ...generatedProject(600), "src/saved.ts": "" });
  const service = await openInProcess(addressOf(project.root), true);
  onTestFinished(() => service.finish());
  const counts = [];
  service.on("report", (report) => {
    if (counts.push(report.counts) === 1) project.write({ "src/saved.ts": "missing;\n" });
  });
  await service.request("subscribe", {});
  await eventually(() => counts.length === 2);
  expect(counts[1]).toMatchObject({ errors: 1, filesChecked: counts[0].filesChecked });
});
