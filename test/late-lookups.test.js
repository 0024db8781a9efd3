// The checker looks at the disk to word an error or to name a module, and edges for that are recorded later.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { generatedProject } from "../scripts/lib/generate.mjs";
import { member, pair, solution } from "./support/graphs.js";
import { createProject, remarks, tsconfig } from "./support/project.js";
import { openWorkspace, runAfresh, TASK } from "./support/workspace.js";

const [NO_HINT, HINT] = [2834, 2835];
const IMPORT = 'import { x } from "../other/x";\nvoid x;\n';
const NEARBY = { "other/x.mts": "export const x = 1;\n" };
const GONE = { "other/x.mts": null };
const node = (include = ["src"]) => ({
  "package.json": '{ "type": "module" }',
  "tsconfig.json": tsconfig({ module: "nodenext", moduleResolution: "nodenext" }, { include }),
  "other/keep.txt": "",
});
const codesOf = ({ diagnostics }) => diagnostics.map(({ code }) => code);

describe.each(["7.1", "5.9"])("on %s", (typescript) => {
  test.for([
    ["appears", {}, NEARBY, NO_HINT, HINT],
    ["goes", NEARBY, GONE, HINT, NO_HINT],
  ])("a hinted file %s before the edges are recorded", async ([, files, edit, before, after]) => {
    const project = createProject({ ...node(), "src/a.ts": IMPORT, ...files }, { typescript });
    const workspace = await openWorkspace(project);
    expect(codesOf(await runAfresh(workspace))).toEqual([before]);
    project.write(edit);
    await workspace.settle();
    expect(codesOf(await runAfresh(workspace))).toEqual([after]);
  });

  test("a hinted file comes and goes between two sweeps", async () => {
    const project = createProject({ ...node(["src", "other"]), "src/a.ts": "" }, { typescript });
    const workspace = await openWorkspace(project);
    await runAfresh(workspace);
    project.write({ "src/a.ts": IMPORT });
    workspace.disk.sweep(["src/a.ts"]);
    await workspace.advance(new Map());
    project.write(NEARBY);
    const seen = await workspace.session.run(TASK, new AbortController().signal);
    expect(codesOf(seen)).toEqual([HINT]);
    await workspace.settle();
    project.write(GONE);
    expect(codesOf(await runAfresh(workspace))).toEqual([NO_HINT]);
  });

  test("a folder gets a namesake before the edges are recorded", async () => {
    const files = {
      "tsconfig.json": tsconfig({ declaration: true, rootDir: "src", outDir: "dist" }),
      "src/a.ts": 'import { make } from "pkg";\nexport const made = make();\n',
      "node_modules/pkg/index.d.ts": 'import { X } from "./d/index";\nexport function make(): X;\n',
      "node_modules/pkg/d/index.d.ts": "export interface X { x: 1 }\n",
    };
    const project = createProject(files, { typescript });
    const workspace = await openWorkspace(project);
    const build = async () => {
      await runAfresh(workspace, { ...TASK, emit: true, write: true });
      return project.read("dist/a.d.ts");
    };
    expect(await build()).toContain('import("pkg/d").X');
    project.write({ "node_modules/pkg/d.js": "" });
    await workspace.settle();
    expect(await build()).toContain('import("pkg/d/index").X');
  });
});

test("a hinted file appears after an answer that began with a program started ahead", async () => {
  const source = (comment) => ({ "src/a.ts": `void 0;\n// ${comment}\n${IMPORT}` });
  const project = createProject({ ...node(), ...source("@ts-ignore") }, { typescript: "7.1" });
  expect((await project.expectExact([], { ours: ["--no-daemon"] })).code).toBe(0);
  project.write(source("seen"));
  const lines = [];
  const workspace = await openWorkspace(project, {
    cacheDir: project.path("node_modules/.cache/regreen"),
    log: (line) => lines.push(line),
  });
  expect(codesOf(await runAfresh(workspace))).toEqual([NO_HINT]);
  expect(lines[0]).toContain("ahead of the graph");
  project.write(NEARBY);
  await workspace.settle();
  expect(codesOf(await runAfresh(workspace))).toEqual([HINT]);
});

test("a state is taken from the history only while the paths that its hint rests on are as they were", async () => {
  const project = createProject({ ...node(), "src/a.ts": IMPORT }, { typescript: "7.1" });
  const hint = async (edit) => {
    const checked = await project.filesCheckedBy(edit);
    return [Number(/TS(\d+)/.exec((await project.regreen(["check"])).stdout)[1]), checked];
  };
  await project.expectExact();
  expect(await hint({ "src/a.ts": `${IMPORT}void 1;\n` })).toEqual([NO_HINT, 1]);
  expect(await hint({ "src/a.ts": IMPORT })).toEqual([NO_HINT, 0]);
  expect(await hint({ "src/new.ts": "export {};\n" })).toEqual([NO_HINT, 1]);
  expect(await hint(NEARBY)).toEqual([HINT, 1]);
});

test("under -b, a hint sees the outputs of its project's references while other projects load", async () => {
  const nodeNext = { module: "nodenext", moduleResolution: "nodenext" };
  const others = ["b", "c", "d", "e"];
  const sources = Object.entries(generatedProject(100)).filter(([file]) => file.startsWith("src"));
  const files = {
    "package.json": '{ "type": "module" }',
    "tsconfig.json": solution("lib", "base", "app", ...others),
    "lib/tsconfig.json": member([], nodeNext),
    "lib/src/x.ts": "export const x = 1;\n",
    "base/tsconfig.json": member([], nodeNext),
    "base/src/y.ts": "export {};\n",
    "app/tsconfig.json": member(["../lib"], nodeNext),
    "app/src/a.ts": IMPORT.replace("../other", "../../lib/dist"),
  };
  for (const name of others) {
    files[`${name}/tsconfig.json`] = member(["../base"], nodeNext);
    for (const [file, text] of sources) files[`${name}/${file}`] = text;
  }
  const project = createProject(files, { typescript: "7.1" });
  expect((await project.regreen(["check", "-b"])).stdout).toContain(
    "Did you mean '../../lib/dist/x.js'?",
  );
});

test("before 7, a namesake counts in the folder that the command is run in", async () => {
  const { steps } = JSON.parse(
    fs.readFileSync(
      path.join(import.meta.dirname, "stale/namesake-in-current-folder.json"),
      "utf8",
    ),
  );
  const project = createProject({ ...steps[0], "sub/keep.txt": "" }, { typescript: "5.9" });
  const build = async (edit) => {
    await project.stop();
    project.write(edit);
    const result = await project.regreen(["build", "-p", ".."], { cwd: project.path("sub") });
    return [/"(.*)"/.exec(project.read("dist/x/y/a.d.ts"))[1], remarks(result).length];
  };
  expect(await build({})).toEqual(["@/d", 0]);
  expect(await build({ "sub/d.js": "" })).toEqual(["@/d/index", 1]);
  expect(await build({ "sub/d.js": null, "d.js": "" })).toEqual(["@/d", 1]);
});

test("writing a reference's outputs leaves the declarations that name a module green", async () => {
  const project = createProject(
    {
      ...pair(),
      "lib/src/x.ts": "export interface X { x: 1 }\n",
      "lib/src/a.ts": 'import type { X } from "./x";\nexport const make = (): X => ({ x: 1 });\n',
      "app/src/b.ts": 'import { make } from "../../lib/dist/a";\nexport const b = make();\n',
    },
    { typescript: "7.1" },
  );
  await project.expectBuilt({}, ["-b"]);
  expect(project.read("app/dist/b.d.ts")).toContain("import(");
  await project.idle();
  const { timings } = await project.request("build", { references: true, timings: true });
  expect(timings.filter(({ query, runs }) => query === "declarations" && runs > 0)).toEqual([]);
});
