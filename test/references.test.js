// Graphs of projects, against a clean `tsc -b`.
import { expect, test } from "vitest";
import { generatedWorkspace } from "../scripts/lib/generate.mjs";
import { expectChecked, member, pair, solution } from "./support/graphs.js";
import { BROKEN, createProject, remarks, tsconfig } from "./support/project.js";

const WORKSPACE = generatedWorkspace(4, 3);
const BASE = "packages/p0/src/m0.ts";
const BREAKING = { [BASE]: WORKSPACE[BASE].replace("id: number;", "id: string;") };

test("a workspace linked through node_modules is built as tsc -b builds it", async () => {
  const project = createProject(WORKSPACE);
  await project.expectBuilt({}, ["-b"]);
  await project.expectBuilt(BREAKING, ["-b"]);
  await project.stop();
  await project.expectBuilt({ [BASE]: WORKSPACE[BASE], "packages/p0/src/m2.ts": null }, ["-b"]);
});

test("check -b writes nothing, needs nothing built, and ignores an outdated build", async () => {
  const project = createProject(WORKSPACE);
  expect(await expectChecked(project)).toBe("");
  await project.regreen(["build", "-b"]);
  project.write(BREAKING);
  expect(await expectChecked(project)).toContain("packages/p3/src/m0.ts");
});

test("a new export in the base package rechecks nothing downstream", async () => {
  const project = createProject(WORKSPACE);
  await project.regreen(["build", "-b"]);
  await project.idle();
  await project.expectBuilt({ [BASE]: `${WORKSPACE[BASE]}export const added = 1;\n` }, ["-b"]);
  const { rechecked } = JSON.parse((await project.regreen(["explain", "-b", "--json"])).stdout);
  expect(rechecked.map(({ file }) => file)).toEqual([project.path(BASE)]);

  const { filesChecked } = await project.idle();
  await project.stop();
  await project.expectBuilt({}, ["-b"]);
  expect([filesChecked > 0, (await project.idle()).filesChecked]).toEqual([true, 0]);
});

test("a build's own outputs make no project load again", async () => {
  const project = createProject(WORKSPACE);
  await project.regreen(["build", "-b", "--no-daemon"]);
  const { stderr } = await project.regreen(["build", "-b", "--no-daemon", "--timings"]);
  expect(stderr).toMatch(/^results /m);
  expect(stderr).not.toMatch(/^load +[\d.]+ +[1-9]/m);
});

test("a workspace that is entered through a link", async () => {
  const project = createProject({ ...WORKSPACE, "../link": { symlink: "p" } });
  const cwd = project.path("../link");
  const options = { cwd, env: { ...project.env, PWD: cwd } };
  const check = () => project.regreen(["check", "-b", "--no-daemon"], options);
  expect(await check()).toMatchObject({ code: 0, stdout: "" });
  await project.tsc(["-b"], options);
  project.write(BREAKING);
  const actual = await check();
  expect(actual.stdout).toContain("packages/p3/src/m0.ts");
  expect(actual.stdout).toBe((await project.tsc(["-b"], options)).stdout);
});

test.each(
  Object.entries({
    "an import of a referenced source": pair(),
    "an error upstream": { ...pair(), "lib/src/a.ts": "export const a: string = 1;\n" },
    "an error upstream, under noEmitOnError": {
      ...pair({ noEmitOnError: true }),
      "lib/src/a.ts": "export const a: string = 1;\n",
    },
    "a syntax error upstream": {
      ...pair(),
      "lib/src/a.ts": "export const a = 1, ;\nexport interface {",
    },
    "a cycle": { ...pair(), "lib/tsconfig.json": member(["../app"]) },
    "a project that is missing": { ...pair(), "tsconfig.json": solution("app", "gone") },
    "a reference that is missing": { ...pair(), "lib/tsconfig.json": member(["../gone"]) },
    "a reference that is not composite": pair({ composite: false }),
    "a reference that does not emit": pair({ noEmit: true }),
    "an unknown option upstream": pair({ strictt: true }),
  }),
)("%s", async (_, files) => {
  const project = createProject(files);
  await expectChecked(project);
  await project.expectBuilt({}, ["-b"]);
});

test("a solution-style root, as Vite makes it", async () => {
  const project = createProject({
    ...BROKEN,
    "vite.config.ts": "export const port: string = 1;\n",
    "tsconfig.json": solution("./tsconfig.app.json", "./tsconfig.node.json"),
    "tsconfig.app.json": tsconfig({ noEmit: true }),
    "tsconfig.node.json": tsconfig({ noEmit: true }, { include: ["vite.config.ts"] }),
  });
  expect(await expectChecked(project)).toMatch(/^src\/b\.ts.*\r?\nvite\.config\.ts/);
  expect(remarks(await project.expectExact())).toEqual([expect.stringContaining("mean -b")]);
  await project.expectExact(["-p", "tsconfig.app.json"]);
});

test("without -b, a reference is read from the disk, built or not", async () => {
  const project = createProject(pair());
  const options = { cwd: project.path("app") };
  try {
    expect((await project.expectExact([], options)).stdout).toContain("TS6305");
    await project.regreen(["build", "-b"]);
    expect((await project.expectExact([], options)).stdout).toBe("");
  } finally {
    await project.regreen(["stop"], options);
  }
});
