// A cache in another place: when the program need not be loaded, and when it must be.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { installed, packageOf } from "../scripts/lib/compilers.mjs";
import { BROKEN, createProject, MENDED, tsconfig } from "./support/project.js";
import { createBy, timedCheck } from "./support/repositories.js";

const SMALL = { lib: ["es5"] };
const USER = (specifier) => ({
  "src/b.ts": `import { a } from "${specifier}";\nexport const b: number = a;\n`,
});

/** A copy with its cache, but for the stamps. */
async function moved(project, { above = {}, ...options }) {
  await project.regreen(["cache", "export", "../state"]);
  const copy = createBy((root) => {
    const filter = (file) => path.basename(file) !== ".cache";
    fs.cpSync(project.root, root, { recursive: true, verbatimSymlinks: true, filter });
  }, options);
  copy.write(above);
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
  const BASE_URL = typescript === "5.9" ? "." : undefined;

  test("under another name no program is loaded, and edits are then followed", async () => {
    const copy = await moved(await checked({}), elsewhere);
    expect(await timedCheck(copy)).toMatchObject({ filesChecked: 0, hasLoaded: false, code: 2 });
    await copy.stop();
    expect(await timedCheck(copy)).toMatchObject({ filesChecked: 0, hasLoaded: false });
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
    ...[
      ["a star within a step", "@*", "./*", "@../p/src/a"],
      ["a star beside a dot", "x/*", "./.*", "x/./p/src/a"],
      ["a star that stands for no step", "x/*", "./*/../p/src/a", "x/."],
    ].map(([title, pattern, target, specifier]) => [
      title,
      () => ({
        ...USER(specifier),
        "tsconfig.json": tsconfig({ ...SMALL, paths: { [pattern]: [target] } }),
      }),
    ]),
    [
      "a star that stands for an absolute path",
      (project) => ({
        ...USER(`x/${project.path("src/a")}`),
        "tsconfig.json": tsconfig({ ...SMALL, baseUrl: BASE_URL, paths: { "x/*": ["*"] } }),
      }),
    ],
    [
      "typesVersions",
      () => ({
        ...USER("lib/@../../../p/src/a"),
        "node_modules/lib/package.json": '{ "typesVersions": { "*": { "@*": ["./*"] } } }',
      }),
    ],
    [
      "a reference from a type root",
      () => ({
        "tsconfig.json": tsconfig({ ...SMALL, typeRoots: ["."] }),
        "t/index.d.ts": "",
        "src/c.ts": '/// <reference types="../p/t" />\n',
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
    expect((await timedCheck(copy)).hasLoaded).toBe(true);
  });

  test.for([
    ["paths", { "tsconfig.json": tsconfig({ ...SMALL, paths: { x: ["."] } }), ...USER("x") }],
    ["a manifest", { "package.json": '{ "types": "." }', ...USER("..") }],
  ])("a file that has the new root's name is found through %s", async ([, files]) => {
    const above = { "../q.ts": "export const a = '';\n" };
    const project = await checked({ ...files, ...above, "index.ts": "export const a = 1;\n" });
    expect((await timedCheck(await moved(project, { ...elsewhere, above }))).code).toBe(2);
  });

  test("an entry of types comes back in from a type root, by the name of a folder further up", async () => {
    const options = { ...SMALL, typeRoots: [".."], types: ["../a/p/t"] };
    const files = { "tsconfig.json": tsconfig(options), "t/index.d.ts": "", ...MENDED };
    const project = createProject(files, { typescript, folder: "a/p" });
    expect((await project.expectExact()).code).toBe(0);
    const copy = await moved(project, { typescript, folder: "b/p" });
    expect((await copy.expectExact()).stdout).toContain("TS2688");
  });

  test("the path of a missing file outside is told anew", async () => {
    const config = { "tsconfig.json": '{ "extends": "../gone.json", "files": ["../gone.ts"] }' };
    expect((await timedCheck(await moved(await checked(config), elsewhere))).stdout).toContain(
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

describe("the root's own name", () => {
  const EMITTING = { ...SMALL, rootDir: "src", outDir: "dist" };
  const movedAfter = async (command, files, { folder = "q", above, from } = {}) => {
    const base = { "tsconfig.json": tsconfig(SMALL), ...BROKEN, ...above };
    const project = createProject(base, { folder: from });
    project.write(typeof files === "function" ? files(project) : files);
    await project.regreen([command]);
    project.write({ dist: null });
    return moved(project, { folder, above });
  };
  const expectOutput = async (project, file) => {
    await project.regreen(["build"]);
    const ours = project.read(file);
    project.write({ dist: null });
    await project.tsc([]);
    expect(ours).toBe(project.read(file));
  };
  const MODULE_TYPE = { "src/b.ts": 'import * as a from "./a";\nexport const b: number = a;\n' };

  test.for([
    ["imports", "#a", { imports: { "#a": "./p/src/a.ts" } }],
    ["exports", "top/a", { name: "top", exports: { "./a": "./p/src/a.ts" } }],
  ])("is in the %s of a manifest above", async ([, specifier, fields]) => {
    const above = { "../package.json": JSON.stringify(fields) };
    await (await movedAfter("check", USER(specifier), { above })).expectExact();
  });

  test.for([
    [".", { folder: "v1.2" }],
    [".", { from: "v1.2" }],
    ["..", { from: "a/p", folder: "v1.2/p" }],
  ])("has a dot, so that an include of %s names a file: %j", async ([pattern, places]) => {
    const files = { "tsconfig.json": tsconfig(SMALL, { include: [pattern] }) };
    await (await movedAfter("check", files, places)).expectExact();
  });

  test("has a dot that nothing minds, and no program is loaded", async () => {
    const copy = await movedAfter("check", {}, { folder: "v1.2" });
    expect(await timedCheck(copy)).toMatchObject({ filesChecked: 0, hasLoaded: false });
  });

  test.for([
    [
      "a string",
      ({ root }) => ({
        "src/a.ts": `export const a = "${root}/data";\n`,
        "src/b.ts": 'import { a } from "./a";\nexport const b: "x" = a;\n',
      }),
    ],
    [
      "the name of a property",
      ({ root }) => ({
        "src/a.ts": `export const a = "${root}/src/a";\n`,
        "src/b.ts": 'import { a } from "./a";\nexport const b = [1][a];\n({ b })[a];\n',
      }),
    ],
    [
      "the middle of a path",
      ({ root }) => ({
        [`src${root}/a.ts`]: "export {};\n",
        "src/a.ts": `export * as a from ".${root}/a";\n`,
      }),
    ],
    [
      "a specifier that paths maps",
      ({ root }) => ({
        "tsconfig.json": tsconfig({ ...SMALL, paths: { [`${root}/*`]: ["./src/*"] } }),
        "src/b.ts": `import {\n  missing,\n} from "${root}/a";\n`,
      }),
    ],
  ])("stays as it was in %s", async ([, files]) => {
    await (await movedAfter("check", files)).expectExact();
  });

  test.for([{ folder: "josé" }, { from: "josé" }, { folder: 'a"b' }])(
    "is escaped in the name of a module's type: %j",
    async (places) => {
      await (await movedAfter("check", MODULE_TYPE, places)).expectExact();
    },
  );

  test.for([
    ["a file outside", "../m/a.ts", {}],
    ["a baseUrl above", "src/c.ts", { baseUrl: ".." }],
  ])("is in a specifier that is written from %s", async ([, file, options]) => {
    const above = { "../m/a.ts": "export {};\n", [file]: "export const v = g();\n" };
    const files = {
      ...installed("5.9"),
      "tsconfig.json": tsconfig(
        { ...SMALL, declaration: true, ...options },
        { include: ["src", "../m"] },
      ),
      "src/a.ts": null,
      "src/b.ts": 'import { f } from "x";\ndeclare global {\n  const g: typeof f;\n}\n',
      "node_modules/x/index.d.ts": 'import { T } from "y";\nexport declare function f(): T;\n',
      "node_modules/x/node_modules/y/index.d.ts": "export interface T { x: 1 }\n",
    };
    const { stdout } = await (await movedAfter("check", files, { above })).expectExact();
    expect(stdout).toContain("TS2742");
  });

  test("is so long that a type with an apostrophe is cut short", async () => {
    const rest = [1, 2, 3, 4, 5, 6].map((i) => `p${i}: string`).join("; ");
    const type = `{ a: "it's"; m: typeof a; n: "it's"; ${rest} }`;
    const files = {
      "src/b.ts": `import * as a from "./a";\ndeclare const o: ${type};\nexport const b: number = o;\n`,
    };
    const copy = await movedAfter("check", files, { folder: "q".repeat(100) });
    expect((await copy.expectExact()).stdout).toContain("more ...");
  });

  test("becomes that of a folder beside it, but for its case", async () => {
    const above = { "../q/src/a.ts": MENDED["src/a.ts"] };
    const copy = await movedAfter("check", USER("../../q/src/a"), { folder: "Q", above });
    expect((await copy.expectExact()).stdout).toContain("TS1149");
  });

  test("shows in a source map under a mapRoot that is a URL", async () => {
    const options = { ...EMITTING, sourceMap: true, mapRoot: "https://example.com/maps" };
    await expectOutput(
      await movedAfter("build", { "tsconfig.json": tsconfig(options) }),
      "dist/a.js.map",
    );
  });

  test.for([{ folder: ".git-work" }, { from: ".git-work" }])(
    "begins with .git, so that no link names a module: %j",
    async (places) => {
      const files = {
        "tsconfig.json": tsconfig({ ...EMITTING, declaration: true }),
        "lib/package.json": '{ "name": "lib", "version": "1.0.0", "types": "index.d.ts" }',
        "lib/index.d.ts": "export interface T { x: 1 }\nexport declare function f(): T;\n",
        "node_modules/lib": { symlink: "../lib" },
        "src/a.ts": 'import { f } from "lib";\nexport const a = f;\n',
        "src/b.ts": 'import { a } from "./a";\nexport const b = a();\n',
      };
      await expectOutput(await movedAfter("build", files, places), "dist/b.d.ts");
    },
  );
});

test.for([
  [".git/*", "7.1"],
  [".*/*", "7.1"],
  ["*?git/*", "5.9"],
  ["**git/*", "5.9"],
])("a new .git is seen by an include of %s on %s", async ([pattern, typescript]) => {
  const project = createProject(
    { ...MENDED, "tsconfig.json": tsconfig(SMALL, { include: ["src", pattern] }) },
    { typescript },
  );
  await project.expectExact();
  await project.idle();
  project.write({ ".git/hook.ts": "export const wrong: string = 1;\n" });
  expect((await project.expectExact()).code).toBe(2);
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
    expect((await timedCheck(copy)).hasLoaded).toBe(when === "before");
    install();
    expect((await copy.expectExact()).code).toBe(0);
  },
);

test("a package of a monorepo loads no program where the folders between have the same names", async () => {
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
  expect(await timedCheck(copy)).toMatchObject({ filesChecked: 0, hasLoaded: false });
});
