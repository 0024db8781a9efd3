// `regreen build` against a clean tsc: the same output, exit code, files and bytes.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { filesUnder } from "../scripts/lib/driver.mjs";
import { BROKEN, createProject, MENDED, tsconfig } from "./support/project.js";

const emitting = (files, options = {}) => ({
  ...files,
  "tsconfig.json": tsconfig({ rootDir: "src", outDir: "dist", ...options }),
});
const ALL_KINDS = { declaration: true, declarationMap: true, sourceMap: true };

function stamps(project) {
  const outputs = filesUnder(project.root).filter((file) => file.startsWith("dist/"));
  return outputs.map((file) => {
    const { ino, ctimeMs } = fs.statSync(project.path(file));
    return [file, `${ino} ${ctimeMs}`];
  });
}

async function touchedBy(project, edit) {
  const before = new Map(stamps(project));
  await project.expectBuilt(edit);
  return stamps(project).flatMap(([file, stamp]) => (before.get(file) === stamp ? [] : [file]));
}

describe("options are obeyed, with errors and without", () => {
  const others = {
    "src/c.ts": "// é😀\n/** @internal */\nexport const hidden = 1;\nexport const shown = [2];\n",
  };
  test.each(
    Object.entries({
      "every kind of output": ALL_KINDS,
      noEmit: { noEmit: true, declaration: true },
      noEmitOnError: { noEmitOnError: true, ...ALL_KINDS },
      emitDeclarationOnly: { emitDeclarationOnly: true, declaration: true },
      stripInternal: { stripInternal: true, declaration: true },
      declarationDir: { declarationDir: "dist/types", ...ALL_KINDS },
      "inline maps": { inlineSourceMap: true, inlineSources: true, removeComments: true },
      "emitBOM and newLine": { emitBOM: true, newLine: "crlf", ...ALL_KINDS },
      "CommonJS for an old target": { module: "commonjs", target: "es2015" },
      noCheck: { noCheck: true, declaration: true },
      isolatedDeclarations: { isolatedDeclarations: true, declaration: true },
      composite: { composite: true },
      "options that conflict": { sourceMap: true, inlineSourceMap: true },
    }),
  )("%s", async (_, options) => {
    const project = createProject(emitting({ ...BROKEN, ...others }, options));
    await project.expectBuilt();
    await project.expectBuilt(MENDED);
  });
});

test.each(
  Object.entries({
    JSON: {
      "src/a.ts": "import data from './data.json';\nexport const n = data.n;\n",
      "src/data.json": '{"n":   1}',
    },
    JavaScript: { "src/a.js": "/** @param {string} s */\nexport const f = (s) => s.length;\n" },
    "a syntax error": { ...MENDED, "src/c.ts": "export const = ;\n" },
    "a declaration that cannot be emitted": {
      ...MENDED,
      "src/c.ts": "export const A = class { private x = 1; };\n",
    },
    "UTF-16": { "src/a.ts": Buffer.from("\uFEFFexport const s = 'é😀';\r\n", "utf16le") },
    "bytes that are not UTF-8": {
      "src/a.ts": Buffer.from("// caf\xe9\nexport const s = 'caf\xe9';\n", "latin1"),
    },
  }),
)("a source with %s", async (_, files) => {
  await createProject(emitting(files, { ...ALL_KINDS, allowJs: true })).expectBuilt();
});

describe("an output follows what it depends on in other files", () => {
  test.each([
    [
      "the value of a const enum",
      "import { E } from './a';\nexport const n = E.A;\n",
      ["export const enum E { A = 1 }", "export const enum E { A = 2 }"],
    ],
    [
      "whether an import is only a type",
      "import { T } from './a';\nexport { T };\n",
      ["export interface T {}", "export class T {}"],
    ],
    [
      "decorator metadata",
      "import { T } from './a';\ndeclare const d: any;\nexport class C { @d p!: T; }\n",
      ["export type T = string;", "export type T = number;"],
    ],
    [
      "an inferred declaration",
      "import { f } from './a';\nexport const v = f();\n",
      ["export const f = () => 1;", "export const f = () => [''];"],
    ],
  ])("%s", async (_, user, [before, after]) => {
    const options = { experimentalDecorators: true, emitDecoratorMetadata: true, ...ALL_KINDS };
    const project = createProject(emitting({ "src/a.ts": before, "src/b.ts": user }, options));
    await project.expectBuilt();
    await project.idle();
    expect(await touchedBy(project, { "src/a.ts": after })).toContainEqual(
      expect.stringMatching(/^dist\/b\.(js|d\.ts)$/),
    );
    await project.stop();
    await project.expectBuilt({ "src/a.ts": before });
  });
});

test("a file whose bytes would not change is not touched", async () => {
  const project = createProject(emitting(MENDED, { declaration: true }));
  await project.expectBuilt();
  expect(await touchedBy(project, {})).toEqual([]);
  const edit = { "src/a.ts": "export const a: number = 2;\n" };
  expect(await touchedBy(project, edit)).toEqual(["dist/a.js"]);
  await project.regreen(["clean"]);
  expect(await touchedBy(project, {})).toEqual([]);
});

test("a missing or altered output is restored from the cache", async () => {
  const project = createProject(emitting(MENDED, { declaration: true }));
  await project.expectBuilt();
  await project.idle();
  await project.stop();
  await project.expectBuilt({ "dist/a.js": null, "dist/b.d.ts": "altered" });
  const { filesChecked, log } = await project.idle();
  const starts = fs.readFileSync(log, "utf8").match(/starting TypeScript/g);
  expect([filesChecked, starts.length]).toEqual([0, 1]);
});

test("outputs of a deleted source go, but only if they still hold what regreen wrote", async () => {
  const extra = { "src/sub/c.ts": "export {};\n", "src/d.ts": "export {};\n" };
  const project = createProject(emitting({ ...MENDED, ...extra }));
  await project.expectBuilt();
  await project.stop();
  project.write({ "src/sub": null, "src/d.ts": null, "dist/d.js": "mine", "dist/e.js": "mine" });
  await project.regreen(["build"]);
  expect(fs.readdirSync(project.path("dist"))).toEqual(["a.js", "b.js", "d.js", "e.js"]);
});

test("only a build writes, and its writes set off nothing", async () => {
  const project = createProject({ ...MENDED, "tsconfig.json": tsconfig({ declaration: true }) });
  await project.expectExact();
  expect(fs.readdirSync(project.path("src"))).toEqual(["a.ts", "b.ts"]);
  await project.regreen(["build"]);
  const { filesChecked } = await project.idle();
  await project.regreen(["build"]);
  expect((await project.idle()).filesChecked).toBe(filesChecked);

  const built = project.read("src/a.js");
  project.write({ "src/a.ts": "export const a: number = 2;\n" });
  await project.expectExact();
  await project.idle();
  expect(project.read("src/a.js")).toBe(built);
});

test("several configurations in one folder leave each other alone", async () => {
  const project = createProject({
    ...emitting(MENDED, { outDir: "dist/esm" }),
    "tsconfig.cjs.json": tsconfig({ rootDir: "src", outDir: "dist/cjs", module: "commonjs" }),
  });
  const buildBoth = async () => {
    for (const flags of [[], ["-p", "tsconfig.cjs.json"]])
      expect((await project.regreen(["build", ...flags])).code).toBe(0);
    return [stamps(project), (await project.idle()).filesChecked];
  };
  const first = await buildBoth();
  expect(await buildBoth()).toEqual(first);
  expect(project.read("dist/cjs/a.js")).toContain("exports.a = 1");
  expect(project.read("dist/esm/a.js")).toContain("export const a = 1");
});
