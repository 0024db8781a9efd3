// `regreen check` against tsc: flags, configurations, and which errors hide which.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { run } from "../scripts/lib/driver.mjs";
import { BROKEN, createProject, MENDED, remarks, tsconfig } from "./support/project.js";
import { IS_WINDOWS } from "./support/system.js";

const PRETTY = ["--pretty", "true"];
const configured = (options, rest, files = BROKEN) => ({
  ...files,
  "tsconfig.json": tsconfig(options, rest),
});
const source = (text, options) => configured(options, undefined, { "src/a.ts": text });

describe("a project with errors gets tsc's answer, plain and pretty", () => {
  test.each(
    Object.entries({
      "a syntax error hides type errors": { ...BROKEN, "src/c.ts": "let = ;(\n" },
      "an unknown option": configured({ strictt: true }),
      "an option of the wrong type": configured({ strict: "yes", target: "es1999" }),
      "options that conflict": configured({ module: "nodenext", declarationDir: "types" }),
      "a removed option": configured({ baseUrl: ".", moduleResolution: "node10" }),
      "no inputs": configured({}, { include: ["nothing"] }),
      "an empty list of files": configured({}, { files: [] }),
      "a listed file that is missing": configured({}, { files: ["src/b.ts", "src/gone.ts"] }),
      "a base that is missing": configured({}, { extends: "./gone.json" }),
      "a base that extends itself": configured({}, { extends: "./tsconfig.json" }),
      "missing types": configured({ types: ["absent"] }),
      "a configuration that is not JSON": { ...BROKEN, "tsconfig.json": '{ "include": [' },
      "a missing comma": { ...BROKEN, "tsconfig.json": '{ "include": ["src"] "exclude": [] } x' },
      "single quotes": { ...BROKEN, "tsconfig.json": "{ 'include': ['src'], a: undefined }" },
      "an empty configuration": { ...BROKEN, "tsconfig.json": "" },
      "comments and trailing commas": {
        ...BROKEN,
        "tsconfig.json": '// top\n{ "compilerOptions": { /* on */ "strict": true, }, }',
      },
      "pretty in the configuration": configured({ pretty: true }),
      "no default library": configured({ lib: undefined, noLib: true }),
      "a global type that is missing": source("export async function f() { using x = null; }\n"),
      "one that a loop needs": source("declare const a: any;\nfor (using x = a; ; ) {}\n"),
      "a source outside rootDir": {
        ...source("export * from '../outside';\n", { rootDir: "src", outDir: "dist" }),
        "outside.ts": "export const n: string = 1;\n",
      },
      "a file that composite does not list": configured(
        { composite: true },
        { files: ["src/b.ts"] },
      ),
      "an error in declarations only": source("export const A = class { private x = 1; };\n", {
        declaration: true,
      }),
      "names that differ in case": { ...BROKEN, "src/A.ts": "export {};\n" },
      "a span of many lines": source(`export const n: number = (\n${"\t1,\n".repeat(12)}"");\n`),
      "checked JavaScript": {
        ...configured({ checkJs: true, allowJs: true }),
        "src/c.js":
          "/** @type {import('./a').Missing} */\nexport let c;\nexport const d: number = 1;\n",
      },
      "two copies of one package": {
        "src/a.ts":
          "import { C } from 'dup';\nimport { c } from 'user';\nexport const s: string = c satisfies C;\n",
        "node_modules/user/package.json": '{ "name": "user", "version": "1.0.0" }',
        "node_modules/user/index.d.ts": "import { C } from 'dup';\nexport const c: C;\n",
        ...Object.fromEntries(
          ["node_modules/dup", "node_modules/user/node_modules/dup"].flatMap((folder) => [
            [`${folder}/package.json`, '{ "name": "dup", "version": "1.0.0" }'],
            [`${folder}/index.d.ts`, "export class C { private p; }\n"],
          ]),
        ),
      },
    }),
  )("%s", async (_, files) => {
    const project = createProject(files);
    expect((await project.expectExact()).code).not.toBe(0);
    await project.expectExact(PRETTY);
    await project.idle();
    project.write({ ...MENDED, "tsconfig.json": tsconfig() });
    await project.expectExact(PRETTY);
  });
});

describe("files as people save them", () => {
  const text = "const s = '😀é'; export const n: number = s;\r\n\texport let m: 1 = 2;\r\n";
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  test.each(
    Object.entries({
      "CRLF, with emoji before the column": text,
      "UTF-8 with a BOM": `\ufeff${text}`,
      "UTF-16 LE": utf16,
      "UTF-16 BE": Buffer.from(utf16).swap16(),
      "Latin-1": Buffer.from(text, "latin1"),
      "invalid bytes": Buffer.concat([Buffer.from("/* \xff\xc0 */ ", "latin1"), Buffer.from(text)]),
      "CR alone, and Unicode line breaks": text.replace("\r\n", "\r\u2028"),
    }),
  )("%s", async (_, bytes) => {
    const file = "src/un café/a b.ts";
    const project = createProject({ [file]: bytes }, { folder: "é $x 'q'" });
    expect((await project.expectExact(PRETTY)).stdout).toContain(file);
    await project.idle();
    project.write({ [file]: "export {};\n" });
    await project.expectExact();
    project.write({ [file]: Buffer.concat([Buffer.from(bytes), Buffer.from("  ")]) });
    await project.expectExact(PRETTY);
  });

  test("an invalid byte in a literal type is not taken for another", async () => {
    const literal = (byte) => Buffer.from(`"${byte}"`, "latin1");
    const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
    const project = createProject({
      "src/a.ts": joined("export type T = ", literal("\xe9"), ";\n"),
      "src/b.ts": joined("import type { T } from './a';\nexport const t: T = ", literal("\xe9")),
    });
    await project.expectExact();
    await project.idle();
    project.write({ "src/a.ts": joined("export type T = ", literal("\xe8"), ";\n") });
    await project.expectExact();
  });
});

describe("the command line", () => {
  test("compiler flags work as in tsc, and each set has its own results", async () => {
    const project = createProject(source("export function f(x) { let unused; }\n"));
    const sets = [
      ["--strict", "false"],
      ["--noUnusedLocals", "--noEmit"],
      ["--target", "es2015", "--lib", "es2015,dom", "--skipLibCheck"],
      ["--types", "absent"],
      ["--module", "nodenext"],
      ["--declarationDir", "types", ...PRETTY],
      ["--strict", "null"],
      ["--noSuchFlag"],
      ["--target", "es1999", ...PRETTY],
      ["--target"],
      ["--noCheck"],
      [],
    ];
    for (const flags of sets) await project.expectExact(["--noEmit", ...flags], { label: flags });
  });

  test("the project is found, and paths are printed, as by tsc", async () => {
    const project = createProject({
      ...BROKEN,
      "other.json": tsconfig({}, { files: ["src/a.ts"] }),
    });
    const cwd = project.path("src");
    expect((await project.expectExact([], { cwd })).stdout).toMatch(/^b\.ts/);
    await project.expectExact(["-p", ".."], { cwd });
    await project.expectExact(["--project", "p/tsconfig.json"], { cwd: project.path("..") });
    expect((await project.expectExact(["-p", "other.json"])).code).toBe(0);
    await project.expectExact();
    for (const missing of ["gone.json", "src"])
      expect((await project.expectExact(["-p", missing])).code).toBe(1);
  });

  test("what only tsc itself prints is left to it", async () => {
    const project = createProject(BROKEN);
    const result = await project.expectExact(["--listFiles"]);
    expect(remarks(result)).toEqual([expect.stringContaining("only tsc itself handles listFiles")]);
  });

  test("--json gives codes, spans, related information and counts", async () => {
    const project = createProject({
      "src/a.ts": "export interface A { size: number }\n",
      "src/b.ts": "import type { A } from './a';\nexport const b: A = {};\n",
    });
    const { stdout, code } = await project.regreen(["check", "--json"]);
    expect(JSON.parse(stdout)).toMatchObject({
      exitCode: code,
      counts: { errors: 1, filesWithErrors: 1 },
      diagnostics: [
        {
          file: "src/b.ts",
          code: 2741,
          category: "error",
          start: { line: 2, column: 14 },
          end: { line: 2, column: 15 },
          relatedInformation: [{ file: "src/a.ts", start: { line: 1, column: 22 } }],
        },
      ],
    });
  });

  test("--help, --version, and a command that does not exist", async () => {
    const project = createProject({});
    const { version } = JSON.parse(fs.readFileSync("package.json", "utf8"));
    expect((await project.regreen(["--version"])).stdout).toBe(`${version}\n`);
    expect((await project.regreen(["--help"])).stdout).toContain("Usage: regreen");
    expect(await project.regreen(["chekc"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("there is no command chekc"),
    });
  });

  test.skipIf(IS_WINDOWS)(
    "a reader that closes the pipe does not disturb the command",
    async () => {
      const project = createProject({ "src/a.ts": "export const a: 0 = 1;\n".repeat(3000) });
      const script = '"$0" "$1" check --pretty true | head -n 1';
      const args = ["-c", script, process.execPath, `${process.cwd()}/dist/regreen.cjs`];
      const result = await run("sh", args, { cwd: project.root, env: project.env });
      expect([result.stdout.split("\n").length, remarks(result)]).toEqual([2, []]);
      await project.expectExact();
    },
  );
});

test("on the smallest library, only syntax that needs a missing global has the project checked in one piece", async () => {
  const project = createProject({ ...MENDED, "tsconfig.json": tsconfig({ lib: ["es5"] }) });
  expect((await project.expectExact()).code).toBe(0);
  const plain = "export const [first] = [2 * 3], rest: number[] = [];\n";
  expect(await project.filesCheckedBy({ "src/c.ts": plain })).toBe(1);
  for (const needy of [
    "function* f() { yield 1; }",

    "function f([...all]) {} f([]);",
    "const f = import('./a');",
  ]) {
    project.write({ "src/c.ts": `export ${needy}\n` });
    expect((await project.expectExact([], { label: needy })).stdout).toMatch(
      /^error TS(2318|2468)/,
    );
  }
});

test("a byte that is not UTF-8 is printed within a message as tsc does", async () => {
  const project = createProject({
    "src/a.ts": Buffer.from(
      "export const s: 1 = 'caf\xe9' as const;\nexport const t: 'a' = 'caf\xe9';\n",
      "latin1",
    ),
  });
  expect((await project.expectExact()).stdout).toContain("TS2322");
});
