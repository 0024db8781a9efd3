// Every command on a compiler that runs through its JavaScript API, and the life of its process.
import fs from "node:fs";
import { expect, test } from "vitest";
import { Editor } from "../scripts/lib/editor.mjs";
import { checkerOf, isRunning } from "./support/processes.js";
import { BROKEN, createProject, eventually, MENDED, remarks, tsconfig } from "./support/project.js";

const create = (files, env) =>
  createProject(
    { "tsconfig.json": tsconfig({ lib: ["es5"] }), ...files },
    { typescript: "5.9", env },
  );
const json = async (project, ...args) =>
  JSON.parse((await project.regreen([...args, "--json"])).stdout);

test("edits stay local, are explained, and survive a restart and a move", async () => {
  const project = create({
    ...MENDED,
    "src/c.ts": "export const c = (): number => 1;\n",
    "src/d.ts": "import { c } from './c';\nc();\n",
  });
  await project.expectExact();
  expect(
    await project.filesCheckedBy({ "src/c.ts": "export const c = (): number => 1 + 1;\n" }),
  ).toBe(1);
  expect(await project.filesCheckedBy({ "src/a.ts": BROKEN["src/a.ts"] })).toBe(2);

  const both = ["src/a.ts", "src/b.ts"].map((file) => project.path(file));
  expect((await json(project, "explain")).rechecked.map(({ file }) => file).toSorted()).toEqual(
    both,
  );
  expect((await json(project, "impact", "src/a.ts#a")).files).toContain(both[1]);
  expect(await json(project, "check", "--verify")).toMatchObject({
    diagnostics: [{ file: "src/b.ts", code: 2322, start: { line: 2, column: 14 } }],
    differences: [],
  });

  await project.stop();
  const { stdout } = await project.expectExact();
  expect(checkerOf((await project.idle()).pid)).toBeUndefined();
  const archive = project.path("../cache.export");
  await project.regreen(["cache", "export", archive]);
  const clone = create({
    ...BROKEN,
    "src/c.ts": project.read("src/c.ts"),
    "src/d.ts": project.read("src/d.ts"),
  });
  await clone.regreen(["cache", "import", archive]);
  expect([(await clone.regreen(["check"])).stdout, (await clone.idle()).filesChecked]).toEqual([
    stdout,
    0,
  ]);
});

test("only a tie that decides an error has the project checked in one piece", async () => {
  const calling = (argument) => ({
    "src/tie.ts": `import type { A, B } from "./types";
export function call(a: A, b: B, c: boolean): void { (c ? a : b).m("${argument}"); }\n`,
  });
  const project = create({
    ...MENDED,
    "src/types.ts":
      'export interface B { m(x: "a"): void }\nexport interface A { m(x: string): void }\n',
    ...calling("a"),
  });
  const log = () => project.read("node_modules/.cache/regreen/daemon.log");
  await project.expectExact();
  expect(await project.filesCheckedBy({ "src/tie.ts": `${project.read("src/tie.ts")};\n` })).toBe(
    1,
  );
  expect(log()).not.toContain("in one piece");
  expect(await project.filesCheckedBy(calling("z"))).toBeGreaterThan(4);
  expect(log()).toContain("in one piece: the errors of src/tie.ts depend");
});

test("an error that rests on a circle of variances costs only the file that decides it", async () => {
  const assigning = (from, to) => `import type { Inner, Outer } from "./types";
declare const given: ${from};
export const taken: ${to} = given;\n`;
  const resting = assigning("Inner<string>", "Inner<number>");
  const project = create({
    ...Object.fromEntries([..."defghi"].map((name) => [`src/${name}.ts`, "export {};\n"])),
    "src/types.ts": `export interface Outer<T, Tag = 0> { inner: Inner<T>; value: T; tag: Tag }
export interface Inner<T> { outer: Outer<T> }\n`,
    "src/a.ts": assigning("Outer<1>", "Outer<number>"),
    "src/z.ts": resting,
  });
  expect((await project.expectExact()).code).toBe(0);
  // Alone it has an error. So it is checked again, after a.ts.
  expect(await project.filesCheckedBy({ "src/z.ts": `${resting};\n` })).toBeLessThanOrEqual(3);
  expect(project.read("node_modules/.cache/regreen/daemon.log")).not.toContain("in one piece");
});

test("an editor sees what its unsaved text breaks, and a command does not", async () => {
  const project = create(MENDED);
  const editor = await Editor.start(project);
  editor.open("src/a.ts");
  editor.type("src/a.ts", BROKEN["src/a.ts"]);
  await editor.until(() => editor.codes("src/b.ts").includes(2322));
  expect((await project.regreen(["check"])).code).toBe(0);
  editor.type("src/a.ts", `import "./gone";\nimport { x } from "./b";\n${MENDED["src/a.ts"]}`);
  await editor.until(
    () => editor.codes("src/a.ts").includes(2305) && editor.codes("src/b.ts").length === 0,
  );
  await editor.stop();
});

test("a file that keeps being written while the program loads", async () => {
  const project = create(MENDED);
  let writes = 0;
  const writer = setInterval(
    () => project.write({ "src/a.ts": `export const a = "${++writes}";\n` }),
    20,
  );
  const during = await project.regreen(["check"]).finally(() => clearInterval(writer));
  expect(remarks(during)).toEqual([]);
  expect((await project.expectExact()).stdout).toContain("TS2322");
});

test("a checker that is killed is replaced, and none outlives its daemon", async () => {
  const project = create(BROKEN);
  await project.regreen(["start"]);
  const { pid } = await project.status();
  const during = project.expectExact();
  process.kill(await eventually(() => checkerOf(pid)), "SIGKILL");
  expect(remarks(await during)).toEqual([]);
  await project.idle();
  const checker = checkerOf(pid);
  expect(isRunning(checker)).toBe(true);
  process.kill(pid, "SIGKILL");
  await eventually(() => !isRunning(checker));
});

test("a checker that runs out of memory says so, and the next request works", async () => {
  const huge = `export const all = [${"{ a: [1] },".repeat(400_000)}];\n`;
  const project = create({ ...BROKEN, "src/huge.ts": huge }, { REGREEN_HEAP_MB: "100" });
  expect(await project.regreen(["check"])).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/ran out of memory, with a heap of 100 MB/),
  });
  project.write({ "src/huge.ts": null });
  await project.expectExact();
});

test("the heap is as large as the user lets tsc have it", async () => {
  const project = create(BROKEN, { NODE_OPTIONS: "--max-old-space-size=900000" });
  await project.regreen(["check"]);
  const command = fs.readFileSync(
    `/proc/${checkerOf((await project.idle()).pid)}/cmdline`,
    "latin1",
  );
  expect(command).toContain("--max-old-space-size=900000");
});
