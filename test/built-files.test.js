// Under -b, a project sees the disk as a clean build of those that it refers to would leave it.
import { expect, inject, test } from "vitest";
import { cleanBuild } from "../scripts/lib/driver.mjs";
import { expectChecked, member, pair, solution } from "./support/graphs.js";
import { createProject, remarks, tsconfig } from "./support/project.js";

const STRING = { "lib/src/a.ts": 'export const a = "a";\n' };
const NUMBER = { "lib/src/a.ts": "export const a = 2;\n" };
const using = (specifier) => ({
  "app/src/b.ts": `import { a } from "${specifier}";\nexport const b: number = a;\nexport const c = a;\n`,
});
const manifest = (fields) => ({
  "lib/package.json": JSON.stringify({ name: "lib", main: "dist/a.js", ...fields }),
});
const LINKED = {
  ...pair(),
  ...manifest(),
  "node_modules/lib": { symlink: "../lib" },
  ...using("lib"),
};
const APART = {
  "lib/tsconfig.json": member([], { outDir: "dist/code", declarationDir: "dist/types" }),
};
const JSON_OPTIONS = { resolveJsonModule: true, esModuleInterop: true };
const WITH_JSON = {
  ...LINKED,
  "lib/tsconfig.json": member([], JSON_OPTIONS, { include: ["src", "src/*.json"] }),
  "lib/src/data.json": '{ "x": 1 }',
  "lib/src/a.ts": 'import a from "./data.json";\nexport { a };\n',
};
const CHECK_ONLY = { composite: false, noEmit: true, rootDir: ".." };
const isBefore6 = inject("typescript")?.startsWith("5") === true;
const ALL_TYPES = { types: isBefore6 ? undefined : ["*"] };

const losingInner = (options) => [
  {
    ...pair({ module: "node16", moduleResolution: "node16", ...options }),
    "tsconfig.json": solution("lib"),
    ...manifest({ imports: { "#*": "./dist/*.js" } }),
    "lib/src/inner.ts": "export const a = 1;\n",
    "lib/src/a.ts": 'export { a } from "#inner";\n',
  },
  [{ "lib/src/inner.ts": null }, "TS2307"],
];

/** The files, and then each edit with a code that the answer must have from then on. */
const CASES = {
  "JSON that it passes on": [
    {
      ...WITH_JSON,
      "app/tsconfig.json": member(["../lib"], JSON_OPTIONS),
      "app/src/b.ts":
        'import { a } from "lib";\nexport const b: number = a.x;\nexport const c = a.x;\n',
    },
    [{ "lib/src/data.json": '{ "x": "x" }' }, "TS2322"],
  ],
  "a package.json among its outputs": [
    {
      ...LINKED,
      "lib/tsconfig.json": member(
        [],
        { ...JSON_OPTIONS, rootDir: "." },
        { include: ["src", "package.json"] },
      ),
      ...manifest({ main: "dist/src/a.js", type: "commonjs" }),
      "app/tsconfig.json": member(["../lib"], { module: "node16", moduleResolution: "node16" }),
      ...using("../../lib/dist/src/a.js"),
    },
    [manifest({ main: "dist/src/a.js", type: "module" }), "TS1479"],
  ],
  "JavaScript with no declarations beside it": [
    { ...LINKED, ...APART, ...manifest({ main: "dist/code/a.js", types: "dist/types/a.d.ts" }) },
    [
      {
        ...manifest({ main: "dist/new/a.js" }),
        "lib/tsconfig.json": member([], { outDir: "dist/new", declarationDir: "dist/types" }),
      },
      "TS7016",
    ],
  ],
  "JavaScript that `paths` names": [
    {
      ...LINKED,
      "app/tsconfig.json": member(["../lib"], { paths: { lib: ["../lib/dist/b.js"] } }),
    },
    [{ "lib/src/b.ts": "export const a = 1;\n" }, "TS7016"],
    [{ "lib/src/b.ts": null }, ""],
  ],
  "JavaScript that a reference names": [
    {
      ...pair(),
      "lib/src/global.ts": "var everywhere = 1;\n",
      "app/tsconfig.json": member(["../lib"], { allowJs: true, ...CHECK_ONLY }),
      "app/src/b.ts":
        '/// <reference path="../../lib/dist/global.js" />\nexport const b: number = everywhere;\n',
    },
    [{ "lib/src/global.ts": 'var everywhere = "a";\n' }, "TS2322"],
  ],
  "JavaScript that is read": [
    {
      ...pair(),
      ...APART,
      "app/tsconfig.json": member(["../lib"], { allowJs: true, maxNodeModuleJsDepth: 1 }),
      ...manifest({ main: "dist/code/a.js" }),
      "node_modules/lib": { symlink: "../lib" },
      ...using("lib"),
    },
    [STRING, "TS2322"],
  ],
  "declarations under preserveSymlinks": [
    { ...LINKED, "app/tsconfig.json": member(["../lib"], { preserveSymlinks: true }) },
    [STRING, "TS2322"],
    [NUMBER, ""],
    [STRING, "TS2322"],
  ],
  "a linked folder, which is then led elsewhere": [
    {
      ...pair(),
      "other/tsconfig.json": member([]),
      "other/src/a.ts": "export const a = 3;\n",
      "app/tsconfig.json": member(["../lib", "../other"]),
      "links/one": { symlink: "../lib" },
      ...using("../../links/one/dist/a"),
    },
    [STRING, "TS2322"],
    [{ "links/one": { symlink: "../other" } }, ""],
  ],
  "a link to the folder of outputs": [
    { ...pair(), "node_modules/lib": { symlink: "../lib/dist" }, ...using("lib/a") },
    [STRING, "TS2322"],
  ],
  "a link to one output": [
    { ...pair(), "links/b.d.ts": { symlink: "../lib/dist/a.d.ts" }, ...using("../../links/b") },
    [STRING, "TS2322"],
  ],
  "a package of types": [
    {
      ...pair(),
      "lib/tsconfig.json": member([], { outDir: "../dist/lib" }),
      "lib/src/index.ts": "declare const everywhere: number;\n",
      "app/tsconfig.json": member(["../lib"], {
        typeRoots: ["../dist"],
        ...ALL_TYPES,
      }),
      "app/src/b.ts": "export const b: number = everywhere;\n",
    },
    [{ "lib/src/index.ts": "declare const everywhere: string;\n" }, "TS2322"],
  ],
  "a package of types behind a link": [
    {
      ...pair(),
      "lib/src/index.ts": "declare const everywhere: number;\n",
      "node_modules/@types/lib": { symlink: "../../lib/dist" },
      "app/tsconfig.json": member(["../lib"], ALL_TYPES),
      "app/src/b.ts": "export const b: number = everywhere;\n",
    },
  ],
  "no package of types whose sources are gone": [
    {
      ...pair({ sourceMap: true }),
      "lib/src/one/index.ts": "declare const one: number;\n",
      "app/tsconfig.json": member(["../lib"], { typeRoots: ["../lib/dist"], ...ALL_TYPES }),
    },
    [{ "lib/src/one/index.ts": null }, ""],
  ],
  "a link to JSON": [
    {
      ...WITH_JSON,
      "links/other.json": { symlink: "../lib/dist/data.json" },
      "app/tsconfig.json": member(["../lib"], { ...JSON_OPTIONS, ...CHECK_ONLY }),
      "app/src/b.ts": 'import a from "../../links/other.json";\nexport const b: number = a.x;\n',
    },
    [{ "lib/src/data.json": '{ "x": "x" }' }, "TS2322"],
  ],
  "no output of its own whose source is gone": losingInner({}),
  "none if it is not composite": losingInner({ composite: false, declaration: true }),
  "none if it has no rootDir either": [
    {
      "tsconfig.json": solution("lib"),
      "lib/tsconfig.json": tsconfig({ declaration: true, outDir: "dist" }, { include: ["*.ts"] }),
      "lib/inner.ts": "export const a = 1;\n",
    },
    [{ "lib/inner.ts": null, "lib/a.ts": 'export { a } from "./dist/inner";\n' }, "TS2307"],
  ],
  "no old output that `files` names": [
    {
      ...pair(),
      "lib/src/global.ts": "declare const everywhere: number;\n",
      "base.json": JSON.stringify({
        files: ["app/src/b.ts", "./app/src/b.ts", "lib/dist/global.d.ts"],
      }),
      "app/tsconfig.json": member(["../lib"], {}, { extends: "../base.json" }),
    },
    [{ "lib/src/global.ts": null }, "TS6053"],
  ],
  "no output once the last source is gone": [LINKED, [{ "lib/src/a.ts": null }, "TS2307"]],
  "an old output that `include` matches": [
    {
      "tsconfig.json": tsconfig({ noEmit: true }, { references: [{ path: "lib" }] }),
      "main.ts": "export {};\n",
      "lib/tsconfig.json": member([]),
      "lib/src/a.ts": "export {};\n",
      "lib/src/old.ts": "export {};\n",
    },
    [{ "lib/src/old.ts": null }, ""],
  ],
  "no output of a source that is gone": [
    { ...LINKED, "lib/src/other.ts": "export {};\n" },
    [{ "lib/src/a.ts": null }, "TS2307"],
  ],
  "a circle that is allowed": [
    {
      ...pair(),
      "lib/tsconfig.json": member([], {}, { references: [{ path: "../app", circular: true }] }),
    },
    [STRING, "TS2322"],
  ],
};

test.each(Object.entries(CASES))("%s", async (_, [files, ...edits]) => {
  const project = createProject(files);
  expect(await expectChecked(project)).toBe("");
  await project.expectBuilt({}, ["-b"]);
  for (const [edit, code] of edits) {
    // The build's own writes must not be what turns anything red.
    await project.regreen(["check", "-b"]);
    project.write(edit);
    expect((await expectChecked(project)).match(/TS\d+/)?.[0] ?? "").toBe(code);
    await project.expectBuilt({}, ["-b"]);
  }
});

test.each(["regreen", "tsc"])(
  "outputs that %s wrote, and an error now holds back",
  async (builder) => {
    const project = createProject({
      ...LINKED,
      "lib/tsconfig.json": member([], { noEmitOnError: true }),
    });
    await (builder === "tsc" ? project.tsc(["-b"]) : project.regreen(["build", "-b"]));
    project.write({ "lib/src/a.ts": "export const a: number = true;\n" });
    const stdout = await expectChecked(project);
    await project.stop();
    expect((await project.regreen(["build", "-b"])).stdout).toBe(stdout);
    await project.expectBuilt(NUMBER, ["-b"]);
  },
);

test("JavaScript whose declarations fail", async () => {
  const project = createProject(LINKED);
  await project.tsc(["-b"]);
  project.write({ "lib/src/a.ts": "export const a = class { private x = 1; };\n" });
  expect(await expectChecked(project)).toContain("TS4094");
});

test("a source that moves to another project with the same outDir", async () => {
  const options = { outDir: "../dist", tsBuildInfoFile: "dist/tsconfig.tsbuildinfo" };
  const project = createProject({
    "tsconfig.json": solution("one", "two"),
    "one/tsconfig.json": member([], options),
    "one/src/a.ts": "export {};\n",
    "two/tsconfig.json": member([], options),
    "two/src/b.ts": "export {};\n",
    "two/src/moved.ts": "export {};\n",
  });
  await project.expectBuilt({}, ["-b"]);
  await project.expectBuilt({ "two/src/moved.ts": null, "one/src/moved.ts": "export {};\n" }, [
    "-b",
  ]);
});

test("`include` takes the outputs that are there when the build begins, as tsc does", async () => {
  const project = createProject({
    ...pair(),
    "lib/src/global.ts": "declare const everywhere: number;\n",
    "app/tsconfig.json": member(["../lib"], {}, { include: ["src", "../lib/dist/*.d.ts"] }),
    "app/src/b.ts": "export const b = everywhere;\n",
  });
  expect(await expectChecked(project)).toContain("TS2304");
  await project.regreen(["build", "-b"]);
  const { code, stdout } = await cleanBuild(project, ["-b"], () => true);
  expect(await project.regreen(["build", "-b"])).toMatchObject({ code, stdout });
});

test("of two projects that write one file differently the later counts, and a build is left to tsc", async () => {
  const project = createProject({
    ...LINKED,
    "lib/tsconfig.json": member([], { stripInternal: true }),
    "lib/tsconfig.all.json": member([]),
    "lib/src/a.ts": "/** @internal */\nexport const a = 1;\n",
    "app/tsconfig.json": member(["../lib", "../lib/tsconfig.all.json"]),
  });
  const aside = [expect.stringContaining("lib/dist/a.d.ts, which two projects write differently")];
  for (let i = 0; i < 2; i++) {
    const result = await project.regreen(["check", "-b"]);
    expect([result.stdout, remarks(result)]).toEqual(["", aside]);
  }
  expect((await project.regreen(["build", "-b"])).stderr).toContain("; running it");
});

test("a flag holds for the references too", async () => {
  const project = createProject(pair());
  const { code, stdout } = await cleanBuild(project, ["-b", "--noEmit"], () => true);
  expect(await project.regreen(["build", "-b", "--noEmit"])).toMatchObject({ code, stdout });
});

test.runIf(isBefore6)("a .d.ts that projects of two targets share", async () => {
  const source = 'export { name } from "../../shared";\n';
  const project = createProject({
    "tsconfig.json": solution("new", "old"),
    "shared.d.ts": "export declare const name: number, \u{102A7}: number;\n",
    "new/tsconfig.json": member([]),
    "new/src/a.ts": source,
    "old/tsconfig.json": member([], { target: "es5" }),
    "old/src/a.ts": source,
  });
  const result = await project.regreen(["build", "-b"]);
  expect(result).toMatchObject({ code: 0, stdout: "" });
  expect(remarks(result)).toEqual([expect.stringContaining("that ES5 lacks")]);
});
