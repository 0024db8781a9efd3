// A cache in another place: when the program need not be loaded, and when it must be.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { installed, packageOf } from "../scripts/lib/compilers.mjs";
import { BROKEN, createProject, MENDED, tsconfig } from "./support/project.js";
import { createBy, firstCheck } from "./support/repositories.js";

const SMALL = { lib: ["es5"] };
const USER = (specifier) => ({
  "src/b.ts": `import { a } from "${specifier}";\nexport const b: number = a;\n`,
});

/** A copy with its cache, but for the stamps. */
async function moved(project, options) {
  await project.regreen(["cache", "export", "../state"]);
  const copy = createBy((root) => {
    const filter = (file) => path.basename(file) !== ".cache";
    fs.cpSync(project.root, root, { recursive: true, verbatimSymlinks: true, filter });
  }, options);
  expect((await copy.regreen(["cache", "import", project.path("../state")])).code).toBe(0);
  return copy;
}

describe.for(["7.1", "5.9"])("on %s", (typescript) => {
  const checked = async (files, flags) => {
    const project = createProject({ "tsconfig.json": tsconfig(SMALL), ...BROKEN }, { typescript });
    project.write(typeof files === "function" ? files(project) : files);
    await project.expectExact(flags);
    await project.idle();
    return project;
  };
  const elsewhere = { typescript, folder: "q" };

  test("under another name no compiler is started, and edits are then followed", async () => {
    const copy = await moved(await checked({}), elsewhere);
    expect(await firstCheck(copy)).toMatchObject({ filesChecked: 0, hasLoaded: false, code: 2 });
    await copy.stop();
    expect(await firstCheck(copy)).toMatchObject({ filesChecked: 0, hasLoaded: false });
    expect(await copy.filesCheckedBy(MENDED)).toBe(2);
    await copy.expectExact([], { ours: ["--verify"] });
  });

  test.for([
    ["an import", () => USER("../../p/src/a")],
    ["an absolute import", (project) => USER(project.path("src/a"))],
    ["a reference", () => ({ "src/c.ts": '/// <reference path="../../p/src/a.ts" />\n' })],
    [
      "paths",
      () => ({
        ...USER("x/p/src/a"),
        "tsconfig.json": tsconfig({ ...SMALL, paths: { "x/*": ["../*"] } }),
      }),
    ],
    ["include", () => ({ "tsconfig.json": tsconfig(SMALL, { include: ["../p/src"] }) })],
    [
      "extends",
      () => ({
        "base.json": tsconfig(SMALL, {}),
        "tsconfig.json": '{ "extends": "../p/base.json" }',
      }),
    ],
    [
      "a package",
      () => ({
        ...USER("lib"),
        "node_modules/lib/package.json": '{ "types": "../../../p/src/a.ts" }',
      }),
    ],
  ])("a way back in by the folder's name, through %s, is gone", async ([, files]) => {
    const project = await checked(files);
    const copy = await moved(project, elsewhere);
    project.write(MENDED);
    expect((await firstCheck(copy)).hasLoaded).toBe(true);
  });

  test("the path of a missing file outside is told anew", async () => {
    const config = { "tsconfig.json": '{ "extends": "../gone.json", "files": ["../gone.ts"] }' };
    expect((await firstCheck(await moved(await checked(config), elsewhere))).stdout).toContain(
      "gone",
    );
  });

  test("outputs that show the folder's name or its path are made again", async () => {
    const options = { ...SMALL, rootDir: "src", outDir: "dist", jsx: "react-jsxdev" };
    const project = await checked({
      "tsconfig.json": tsconfig(options),
      "src/c.tsx": "export const c = <a />;\n",
    });
    await project.regreen(["build"]);
    const copy = await moved(project, elsewhere);
    await copy.regreen(["build"]);
    expect(copy.read("dist/c.js")).toContain(copy.path("src/c.tsx"));

    project.write({
      "tsconfig.json": tsconfig({ ...options, jsx: "preserve", outDir: "../out", sourceMap: true }),
    });
    await project.regreen(["build"]);
    const other = await moved(project, elsewhere);
    await other.regreen(["build"]);
    expect(JSON.parse(other.read("../out/a.js.map")).sources).toEqual(["../q/src/a.ts"]);
  });
});

test.for(["before", "after"])(
  "a package that only a deeper place can see is found, installed %s the move",
  async (when) => {
    // With its own compiler, so that nothing else differs by the depth.
    const files = { ...installed("5.9"), "tsconfig.json": tsconfig(SMALL), ...USER("far") };
    const project = createProject(files);
    project.write({ "node_modules/typescript": { copy: packageOf("5.9") } });
    await project.expectExact();
    const copy = await moved(project, { folder: "a/b/c/d/q" });
    const install = () =>
      copy.write({ "../../../../../node_modules/far/index.d.ts": "export const a: 1;\n" });
    if (when === "before") install();
    expect((await firstCheck(copy)).hasLoaded).toBe(when === "before");
    install();
    expect((await copy.expectExact()).code).toBe(0);
  },
);

test("a package of a monorepo needs no compiler where the folders between have the same names", async () => {
  const files = {
    ...USER("../../base/a"),
    "../base/a.ts": BROKEN["src/a.ts"],
    "../../base.json": tsconfig(SMALL, {}),
    "tsconfig.json": '{ "extends": "../../base.json", "include": ["src"] }',
  };
  const [project, copy] = ["one", "two"].map((top) =>
    createProject(files, { folder: `${top}/packages/app` }),
  );
  await project.expectExact();
  await project.regreen(["cache", "export", "state"]);
  await copy.regreen(["cache", "import", project.path("state")]);
  expect(await firstCheck(copy)).toMatchObject({ filesChecked: 0, hasLoaded: false });
});
