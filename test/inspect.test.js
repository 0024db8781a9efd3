// Seeing the graph: explain, impact, query, force, graph, --timings, --profile and --verify.
import fs from "node:fs";
import { expect, test } from "vitest";
import { createProject, remarks, tsconfig } from "./support/project.js";
import { IS_WINDOWS } from "./support/system.js";

const FILES = {
  "src/point.ts": "export interface Point { x: number }\nexport const unused = 1;\n",
  "src/shape.ts": "import { Point } from './point';\nexport interface Shape { at: Point }\n",
  "src/draw.ts":
    "import { Shape } from './shape';\nexport const x = (s: Shape): number => s.at.x;\n",
  "src/other.ts": "export const other = 1;\n",
};
const EDIT = { "src/point.ts": FILES["src/point.ts"].replace("number", "string") };

async function edited(files = FILES) {
  const project = createProject(files);
  await project.expectExact();
  await project.filesCheckedBy(EDIT);
  return project;
}

const json = async (project, ...args) =>
  JSON.parse((await project.regreen([...args, "--json"])).stdout);
const failure = async (project, ...args) => {
  const { code, stderr } = await project.regreen(args);
  expect(code).toBe(1);
  return stderr;
};

function users(count) {
  const text = "import { f } from './a';\nf();\n";
  return Object.fromEntries(Array.from({ length: count }, (_, i) => [`src/u${i}.ts`, text]));
}

test("explain gives the chain from the edit to each file, also after a restart", async () => {
  const project = await edited();
  for (let round = 0; round < 2; round++) {
    expect((await project.regreen(["explain"])).stdout).toContain("rechecked 3 files");
    expect((await project.regreen(["explain", "src/draw.ts"])).stdout).toMatch(
      /reading src\/point\.ts[^]*surface of Point[^]*surface of Shape[^]*checking src\/draw\.ts/,
    );
    await project.stop();
  }
  expect((await project.regreen(["explain", "src/other.ts"])).stdout).toContain("not rechecked");
  expect(await failure(project, "explain", "src/gone.ts")).toContain("not among the files");
});

test.each([
  [
    "an inferred type",
    "a.ts",
    "export function f() { return N; }",
    /^The inferred type of f in src\/a\.ts changed\. A return type/,
  ],
  [
    "a declaration",
    "a.ts",
    "export function f(): typeof N { return N; }",
    /^The declaration of f in src\/a\.ts changed/,
  ],
  [
    "a file that is not outlined",
    "a.js",
    "export function f() { return N; }\nglobalThis.x = 1;",
    /^src\/a\.js stands for its whole text, because it has JavaScript that declares globals/,
  ],
])("for a wide change, explain starts with its cause: %s", async (_, name, text, cause) => {
  const edit = (value) => ({
    [`src/${name}`]: text.replace("typeof N", value).replace("N", value),
  });
  const project = createProject({
    "tsconfig.json": tsconfig({ allowJs: true }),
    ...edit("1"),
    ...users(4),
  });
  await project.expectExact();
  expect(await project.filesCheckedBy(edit("'a'"))).toBe(5);
  for (let round = 0; round < 2; round++) {
    expect((await project.regreen(["explain"])).stdout).toMatch(cause);
    await project.stop();
  }
});

test("after a first check, explain blames no change", async () => {
  const project = createProject(users(4));
  await project.expectExact();
  expect((await project.regreen(["explain"])).stdout).toMatch(/^Nothing was cached/);
});

test.for([
  [{ jsxFactory: "1" }, "", /in one piece, because it has an error that no file owns/],
  [{ lib: ["es5"] }, "export function* g() {}", /in one piece, because its syntax needs a global/],
  [{}, "export type T = T;", /in one piece, because some of its errors depend on the order/],
])("explain counts the files of a check in one piece: %j", async ([options, text, cause]) => {
  const project = createProject({
    "tsconfig.json": tsconfig(options),
    "src/a.ts": `export const a = 1;\n${text}`,
    "src/b.ts": "export const b = 1;",
  });
  await project.expectExact();
  await project.filesCheckedBy({ "src/b.ts": "export const b = 2;" });
  const { stdout } = await project.regreen(["explain"]);
  expect(stdout).toMatch(cause);
  expect(stdout).toContain("The last change rechecked 2 files.");
  expect((await project.regreen(["explain", "src/a.ts"])).stdout).toMatch(/reading src\/b\.ts/);
});

test("explain names a file that has moved, and not one of its declarations", async () => {
  const imports = (...names) => ({
    "src/0.ts": names.map((name) => `import "./${name}";\n`).join(""),
  });
  const both = "import { f } from './a';\nimport { g } from './b';\nexport const all = [f, g];\n";
  const project = createProject({
    ...imports("a", "b"),
    "src/a.ts": "export const f: { a?: 1 } = {};\n",
    "src/b.ts": "export const g: { b?: 1 } = {};\n",
    ...Object.fromEntries([1, 2, 3].map((n) => [`src/user${n}.ts`, both])),
  });
  await project.expectExact();
  await project.filesCheckedBy(imports("b", "a"));
  expect((await project.regreen(["explain"])).stdout).toMatch(
    /^A change of imports moved src\/[ab]\.ts/,
  );
});

test("explain says when standing errors have made a change wide", async () => {
  const source = (member) => ({
    "src/a.ts": `export class A { private kept = [1]; private ${member} = [1]; }\n`,
  });
  const broken = "import { A } from './a';\nexport const n: number = new A();\n";
  const project = createProject({
    ...source("oldTally"),
    ...Object.fromEntries([1, 2, 3].map((n) => [`src/user${n}.ts`, broken])),
  });
  await project.expectExact();
  await project.filesCheckedBy(source("newTally"));
  expect((await project.regreen(["explain"])).stdout).toMatch(/may quote src\/a\.ts/);
});

test("impact prints a screenful and a count, and all with --all or --json", async () => {
  const project = createProject({ "src/a.ts": "export const f = () => 1;\n", ...users(30) });
  const listed = async (...flags) =>
    (await project.regreen(["impact", "src/a.ts", ...flags])).stdout;
  expect(await listed()).toContain("31 of 31 files");
  expect(await listed()).toContain("and 11 more; --all lists them");
  expect((await listed()).match(/^ {2}src\//gm)).toHaveLength(20);
  expect((await listed("--all")).match(/^ {2}src\//gm)).toHaveLength(31);
  expect((await json(project, "impact", "src/a.ts")).files).toHaveLength(31);
});

test("impact names the files that a change rechecks, and the ways to them", async () => {
  const project = createProject(FILES);
  const paths = (...names) => names.map((name) => project.path(`src/${name}.ts`));
  const { files, through } = await json(project, "impact", "src/point.ts#Point");
  expect(files).toEqual(paths("draw", "point", "shape"));
  expect(through).toEqual([{ declaration: "src/shape.ts#Shape", files: 1 }]);
  expect((await json(project, "impact", "src/point.ts#unused")).files).toEqual(paths("point"));
  expect((await project.regreen(["impact", "src/point.ts"])).stdout).toContain("3 of 4 files");
  expect(await project.filesCheckedBy(EDIT)).toBe(files.length);
  expect(await failure(project, "impact", "src/point.ts#Gone")).toContain("nothing named Gone");
});

test("query runs one query, and force reruns a node from its hash after a restart", async () => {
  const project = await edited();
  const { node, value } = await json(project, "query", "check", "src/draw.ts");
  expect(value.diagnostics).toMatchObject([{ code: 2322 }]);
  const input = (await json(project, "query", "fileHash", "src/draw.ts")).node;
  await project.stop();

  expect(await project.regreen(["force", node.id])).toMatchObject({
    code: 0,
    stdout: "checking src/draw.ts: stayed green\n",
  });
  expect((await project.idle()).filesChecked).toBe(1);
  expect((await json(project, "force", input.id)).reason).toContain("it is an input");
  expect((await json(project, "force", `check:${"0".repeat(32)}`)).reason).toContain("no key");
  expect(await failure(project, "force", "check")).toContain("give kind:hash");
  expect(await failure(project, "query", "nonsense")).toContain("there are ");
  await project.expectExact();
});

// Windows allows no such name.
test.skipIf(IS_WINDOWS)("graph shows the last change, and names in it stay text", async () => {
  const odd = 'src/<img src=x onerror="alert(1)">/</script><!--.ts';
  const project = await edited({ ...FILES, [odd]: "export {};\n" });
  const { nodes, edges } = await json(project, "graph");
  const stateOf = (text) => nodes.find(({ description }) => description === text).state;
  expect(["draw", "shape", "other"].map((name) => stateOf(`checking src/${name}.ts`))).toEqual([
    "red",
    "green",
    "kept",
  ]);
  expect(new Set(edges.map(([, , kind]) => kind))).toEqual(new Set(["reads", "relies"]));

  const dot = (await project.regreen(["graph", "onerror", "--format", "dot"])).stdout;
  expect(dot).toContain(`label="checking ${odd.replaceAll('"', '\\"')}"`);
  expect(dot).not.toContain("checking src/draw.ts");
  const html = (await project.regreen(["graph", "--format", "html"])).stdout;
  const data = JSON.parse(/<script id="data"[^>]*>([^<]*)<\/script>/.exec(html)[1]);
  expect(data.nodes.map(([, description]) => description)).toContain(`checking ${odd}`);
});

test("--timings counts each query's work, and --profile writes it as a trace", async () => {
  const project = await edited();
  await project.stop();
  project.write({ "src/other.ts": "export const other = 2;\n" });
  const ours = ["--timings", "--profile", "trace.json"];
  const { stderr } = await project.expectExact([], { ours });
  expect(stderr).toMatch(/^query +time \(ms\) +runs +cache hits +disk loads$/m);
  expect(stderr).toMatch(/^check +[\d.]+ +1 +0 +0$/m);
  expect(stderr).toMatch(/^outline +[\d.]+ +1 +[1-9]\d* +1$/m);
  const { traceEvents } = JSON.parse(fs.readFileSync(project.path("trace.json"), "utf8"));
  const begun = traceEvents.find(({ args }) => args?.description === "checking src/other.ts");
  const ended = traceEvents.find(({ id, ph }) => id === begun.id && ph === "e");
  expect(ended.ts).toBeGreaterThan(begun.ts);
});

test("--verify agrees with an incremental answer", async () => {
  const project = await edited();
  const result = await project.expectExact([], { ours: ["--verify"] });
  expect(remarks(result)).toEqual([expect.stringContaining("match a run from scratch")]);
});
