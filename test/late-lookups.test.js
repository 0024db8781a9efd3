// The checker looks at the disk to word an error or to name a module, and edges for that are recorded later.
import { describe, expect, test } from "vitest";
import { createProject, tsconfig } from "./support/project.js";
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

test("a hinted file appears after an answer from a program that was started ahead", async () => {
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
  expect(lines).toEqual([expect.stringContaining("ahead of the graph")]);
  project.write(NEARBY);
  await workspace.settle();
  expect(codesOf(await runAfresh(workspace))).toEqual([HINT]);
});
