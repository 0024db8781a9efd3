// What only the compilers from 5.0 to 6.x have, against each one's own tsc.
import fs from "node:fs";
import { describe, expect, inject, test } from "vitest";
import { createProject, tsconfig } from "./support/project.js";

const PRETTY = ["--pretty", "true"];
const QUIET = inject("typescript") === "6.0" ? { ignoreDeprecations: "6.0" } : {};
/** The smallest library, since each fresh tsc spends most of its time on that. */
const configured = (options, rest) => ({
  "tsconfig.json": tsconfig({ lib: ["es5"], ...QUIET, ...options }, rest),
});

async function play([first, ...edits], flags = PRETTY) {
  const project = createProject(first);
  const answers = [(await project.expectExact(flags)).stdout];
  for (const [i, edit] of edits.entries()) {
    await project.idle();
    project.write(edit);
    answers.push((await project.expectExact(flags, { label: `edit ${i + 1}` })).stdout);
  }
  return answers;
}

/** Each edit must change the answer, or it would show nothing. */
async function playChanges(steps, flags) {
  const answers = await play(steps, flags);
  answers.slice(1).forEach((answer, i) => expect(answer, `edit ${i + 1}`).not.toBe(answers[i]));
  return answers;
}

describe("settings and syntax that 7 has dropped", () => {
  const user = (from) => `import { n } from "${from}";\nexport const s: string = n;\n`;
  const [number, string] = ["number", "string"].map((type) => `export declare const n: ${type};\n`);
  test.each(
    Object.entries({
      "baseUrl and node10": [
        {
          ...configured({ baseUrl: "src", moduleResolution: "node" }),
          "src/a.ts": user("lib"),
          "node_modules/lib/index.d.ts": number,
        },
        { "src/lib.ts": string },
      ],
      classic: [
        {
          ...configured({ moduleResolution: "classic" }),
          "src/deep/a.ts": user("lib"),
          "lib.ts": number,
        },
        { "src/lib.ts": string },
      ],
      "module X {} and import assertions": [
        {
          ...configured({ resolveJsonModule: true }),
          "src/a.ts": "export module M { export const n = 1; }\n",
          "src/data.json": '{ "s": "" }',
          "src/b.ts": `import { M } from "./a";\nimport data from "./data.json" assert { type: "json" };\nexport const s: string[] = [M.n, data.s];\n`,
        },
        { "src/a.ts": "export module M { export const n = ''; }\n" },
        { "src/data.json": '{ "s": 1 }' },
      ],
      "a global that a JavaScript module declares by assigning to it": [
        {
          ...configured({ allowJs: true }),
          "src/a.js": "export {};\nShared.size = 1;\n",
          "src/b.ts": "export const n: number = Shared.size;\n",
        },
        { "src/a.js": "export {};\nShared.size = '';\n" },
        { "src/a.js": "export {};\n" },
        { "src/a.js": "export default Shared.size = 1;\n" },
        { "src/a.js": "var Shared;\nShared.size = 1;\nexport {};\n" },
        { "src/a.js": "Shared.size = 1;\nexport var Shared;\n" },
        { "src/b.ts": "export const n: number = module.hot;\n" },
        { "src/a.js": "export {};\nmodule.hot = 1;\n" },
      ],
    }),
  )("%s", (_, steps) => playChanges(steps));
});

describe("errors that depend on the order of checking", () => {
  const misses = (count) =>
    `export const all = [${Array.from({ length: count }, (_, i) => `qqq${i}zzz`)}];\n`;
  const MISMATCHED =
    "export declare const has: { p: { q: string } };\nexport declare function wants(it: { p: { q: number } }): 1;\n";
  const mismatch = (comment = "") => `import { has, wants } from './0';\n${comment}wants(has);\n`;
  const typo = "export const length = 1;\nexport const twice = lenght * 2;\n";
  test.each(
    Object.entries({
      "only the first ten missing names get a suggestion": [
        { ...configured(), "src/a.ts": misses(9), "src/b.ts": typo },
        { "src/a.ts": misses(10) },
        { "src/b.ts": `\n${typo}` },
        { "src/a.ts": misses(1) },
      ],
      "names that a library misses count towards those ten": [
        {
          ...configured(),
          "src/lib.d.ts": `export type All = ${Array.from({ length: 10 }, (_, i) => `Qqq${i}zzz`).join(" | ")};\n`,
          "src/a.ts": "import type { All } from './lib';\nexport const all: All = [] as never;\n",
          "src/b.ts": "export {};\n",
        },
        { "src/b.ts": typo },
        { "src/a.ts": "export {};\n" },
      ],
      "a circle is entered from the file that comes first": [
        {
          ...configured(),
          "src/a.ts": "import { g } from './b';\nexport const f = () => g();\n",
          "src/b.ts": "import { f } from './a';\nexport function g() { return f(); }\n",
        },
        { "src/a.ts": "\nimport { g } from './b';\nexport const f = () => g();\n" },
      ],
      "an error that the first of two merged declarations puts on the second": [
        { ...configured(), "src/a.ts": "enum E { A }\n", "src/b.ts": "enum E { B }\n" },
        { "src/b.ts": "// moved\nenum E { B }\n" },
      ],
      "an error without a file, which two files raise": [
        {
          ...configured(),
          "src/a.ts": "export function* a() { yield 1; }\n",
          "src/b.ts": "export function* b() { yield 1; }\n",
        },
        { "src/a.ts": "export const a: string = 1;\n" },
        { "src/b.ts": "export {};\n" },
      ],
      "a helper that tslib lacks, which two files need": [
        {
          ...configured({ importHelpers: true, target: "es2015" }),
          "node_modules/tslib/index.d.ts": "export {};\n",
          "src/a.ts": "export const { x, ...rest } = { x: 1, y: 2 };\n",
          "src/b.ts": "export const { x, ...rest } = { x: 1, y: 2 };\n",
        },
        { "src/a.ts": "export {};\n" },
      ],
      "a mismatch that is explained only the first time": [
        { ...configured(), "src/0.ts": MISMATCHED, "src/a.ts": mismatch(), "src/b.ts": mismatch() },
        { "src/b.ts": `\n${mismatch()}` },
        { "src/a.ts": mismatch("// @ts-expect-error\n") },
        { "src/a.ts": "export const a: 1 = 2;\n" },
      ],
      "the member of a union that an explanation picks": [
        {
          ...configured(),
          "src/0.d.ts":
            "export interface A { a: 1 }\nexport interface B { b: 1 }\nexport type U = A | B;\nexport const u: U;\n",
          "src/a.ts": "import type { B } from './0';\nexport declare const b: B;\n",
          "src/b.ts": "export {};\n",
        },
        { "src/b.ts": "import { u } from './0';\nexport const n: number = u;\n" },
        { "src/b.ts": "import { u } from './0';\nu.c;\n" },
        { "src/b.ts": "import { u } from './0';\nexport const c: { c: 1 }[] = [[u]][0];\n" },
        { "src/a.ts": "import type { A } from './0';\nexport declare const a: A;\n" },
      ],
      "enums that take their values from each other": [
        {
          ...configured(),
          "src/a.ts": "import { y } from './b';\nexport enum A { x = y, p = 1 }\n",
          "src/b.ts":
            "import * as a from './a';\nexport enum B { z = a.A.p, y = 2 }\nexport const y = B.y;\n",
          "src/c.ts": "export {};\n",
        },
        { "src/c.ts": "import { A } from './a';\nexport const x: `${A.x}` = 0;\n" },
        { "src/c.ts": "import { B } from './b';\nexport const z: `${B.z}` = 0;\n" },
      ],
      "a file that has opted out explains nothing": [
        {
          ...configured(),
          "src/0.ts": MISMATCHED,
          "src/a.ts": `// @ts-nocheck\n${mismatch()}`,
          "src/b.ts": mismatch(),
        },
        { "src/a.ts": mismatch() },
      ],
      "a top level that is too large turns flow analysis off": [
        {
          ...configured(),
          "src/a.ts": `export {};\nconst e = [];\n${"e[0] = 0;\n".repeat(2100)}`,
          "src/b.ts": "export function f(x: string): number { return x; }\n",
        },
        { "src/a.ts": "export {};\n" },
      ],
      "a tuple that is too large, first met under a comment": [
        {
          ...configured(),
          "src/0.ts": `type T = [${"0,".repeat(1000)}];\nexport type Big<X extends unknown[]> = [${"...X,".repeat(11)}];\nexport type { T };\n`,
          "src/a.ts":
            "import type { Big, T } from './0';\n// @ts-ignore\nexport type A = Big<T>;\nexport const a: 1 = 2;\n",
          "src/b.ts": "import type { Big, T } from './0';\nexport type B = Big<T>;\n",
        },
        { "src/a.ts": "export {};\n" },
      ],
      "one that an earlier file makes the checker meet first": [
        {
          ...configured(),
          "src/0.ts": MISMATCHED,
          "src/a.ts":
            "import './b';\nimport './c';\nimport { has, wants } from './0';\nexport const a = wants(has);\n",
          "src/b.ts": "import { a } from './a';\nexport const b = () => a;\n",
          "src/c.ts": mismatch(),
        },
        { "src/c.ts": `\n${mismatch()}` },
        { "src/b.ts": "export const b: 1 = 2;\n" },
      ],
      "a private member that only an earlier file reads": [
        {
          ...configured({ noUnusedLocals: true }),
          "src/a.ts": "import './b';\nexport class A { private kept = 1; }\n",
          "src/b.ts":
            "import { A } from './a';\nexport function f(): number { return new A()['kept']; }\n",
        },
        { "src/b.ts": "import './a';\n" },
        {
          "src/b.ts":
            "import { A } from './a';\nexport function f(): number { return -new A()['kept']; }\n",
        },
        { "src/a.ts": "export class A { private kept = 2; }\n" },
      ],
      "a private member that an earlier file reads by a name that it builds": [
        {
          ...configured({ noUnusedLocals: true }),
          "src/a.ts": "import './b';\nexport class A { private kept = 1; }\n",
          "src/b.ts":
            "import { A } from './a';\nexport const f = (k: Lowercase<'KEPT'>): number => new A()[k];\n",
        },
        { "src/a.ts": "import './b';\nexport class A { private kept = 1; n: 1 = 2; }\n" },
        { "src/b.ts": "import './a';\n" },
      ],
      "the last member of a union": JSON.parse(
        fs.readFileSync(
          new URL("stale/file-order-decides-last-of-union.json", import.meta.url),
          "utf8",
        ),
      ).steps,
      "a use in an earlier program does not count for a later one": [
        {
          ...configured({ noUnusedLocals: true }),
          "src/a.ts": "export declare function own<T>(value: T): T;\n",
          "src/b.ts":
            "import { own } from './a';\nexport class B { private p = 1; m() { return own(this).p; } }\n",
        },
        { "src/a.ts": "export declare function own<T>(value: T): any;\n" },
      ],
    }),
  )("%s", (_, steps) => playChanges(steps));

  test("a message shows the number that tsc gives a symbol, also where tsc cannot be run", async () => {
    const project = createProject({
      ...configured({ lib: ["es2015"] }),
      "src/a.ts": "export {};\n",
    });
    await project.expectExact();
    project.write({
      "src/a.ts":
        "const s = Symbol();\ndeclare const o: { [s]: 1 };\nexport const p = { [s]: 2, ...o };\n",
    });
    const { stdout, stderr } = await project.expectExact();
    const [numbered] = /__@s@\d+/.exec(stdout);
    expect(stderr).toBe("");
    expect((await project.regreen(["check", "--json"])).stdout).toContain(`'${numbered}'`);
  });

  test("a lone typo, and a project on the default library, are not checked in one piece", async () => {
    const project = createProject({
      ...configured(),
      "src/a.ts": misses(2),
      "src/b.ts": "export {};\n",
    });
    await project.expectExact();
    expect(await project.filesCheckedBy({ "src/b.ts": typo })).toBe(1);
    const { stderr } = await project.regreen(["check", "--verify"]);
    expect(stderr).toContain("match a run from scratch");
  });
});

describe("printing", () => {
  const erring = {
    "src/a.ts": `export interface A { size: number }\nexport const n: number = (\n${"\t1,\n".repeat(7)}"😀");\n`,
    "src/b.ts": "import type { A } from './a';\r\nexport const b: A = {}, c: 1 = 2;\r\n",
  };

  test("spans, related information and the summary", async () => {
    const many = { "src/c.ts": `export const c: 0[] = [${"1,".repeat(1000)}];\n` };
    await playChanges([{ ...configured(), ...erring, ...many }, { "src/a.ts": "\0\uFFFD\uFFFD" }]);
  });

  test("pretty output is chosen by the configuration and the environment as that version does", async () => {
    const project = createProject({ ...configured(), ...erring });
    await project.expectExact([], { env: { ...project.env, FORCE_COLOR: "1" } });
    project.write(configured({ pretty: true }));
    expect((await project.expectExact()).stdout).toContain("\x1b[");
    await project.expectExact(["--pretty", "false"]);
    await project.expectExact(["--noSuchFlag", ...PRETTY]);
  });

  test("the configuration is named as it was typed, and links are not kept", async () => {
    const project = createProject({
      ...configured(
        { rootDir: "src", outDir: "dist", strictt: true },
        { include: ["src", "far.ts"] },
      ),
      ...erring,
      "far.ts": "export {};\n",
      "../link": { symlink: "p" },
    });
    for (const flags of [[], ["-p", "."], ["-p", "../p/tsconfig.json"]])
      await project.expectExact([...flags, ...PRETTY], { label: String(flags) });
    const cwd = project.path("../link");
    await project.expectExact(PRETTY, { cwd, env: { ...project.env, PWD: cwd } });
  });
});

describe("builds", () => {
  const sources = {
    "src/x/a.ts":
      "export class A { async f(...all: number[]) { for (const n of all) await n; } }\n",
    "src/x/b.ts": "import { A } from './a';\nexport class B extends A {}\n",
  };
  const emitting = (options) =>
    configured({ lib: ["es2015"], outDir: "dist", declaration: true, sourceMap: true, ...options });
  const broken = { "src/x/b.ts": "export const b: string = 1;\n" };

  test.each(
    Object.entries({
      ES5: [
        { target: "es5", module: "commonjs", moduleResolution: "node", rootDir: "src" },
        broken,
      ],
      outFile: [
        { module: "amd", moduleResolution: "node", outFile: "dist/all.js", rootDir: "src" },
        broken,
      ],
      "outputs move when the folder that the sources share does": [
        {},
        { "src/c.ts": "export {};\n" },
      ],
      "names that the emitter makes up avoid a new global": [
        { target: "es5", module: "commonjs", moduleResolution: "node", rootDir: "src" },
        { "src/g.d.ts": "declare var a_1: 1, n: 1, _i: 1;\n" },
      ],
      "a declaration that shows a symbol's number": [
        { rootDir: "src" },
        { "src/c.ts": "export function mix() { return class { #p = 1; q = this.#p; }; }\n" },
      ],
      "JSON, of which there are no declarations to emit": [
        { rootDir: "src", emitDeclarationOnly: true, resolveJsonModule: true },
        { "src/j.json": "{}", "src/c.ts": "import './j.json';\nexport const c: 1 = 2;\n" },
      ],
      "bytes that are not UTF-8": [
        { rootDir: "src", emitBOM: true },
        { "src/c.ts": Buffer.from("// caf\xe9\nexport const s = 'caf\xe9';\n", "latin1") },
      ],
      "a declaration that cannot be emitted, in an incremental project": [
        { rootDir: "src", composite: true },
        { "src/c.ts": "export const C = class { private x = 1; };\n" },
      ],
    }),
  )("%s", async (_, [options, edit]) => {
    const project = createProject({ ...emitting(options), ...sources });
    await project.expectBuilt();
    await project.idle();
    await project.expectBuilt(edit);
  });

  test("under noEmitOnError, a syntax error hides no other, and the configuration's holds nothing back", async () => {
    const options = { rootDir: "src", noEmitOnError: true };
    const project = createProject({
      ...emitting(options),
      ...sources,
      ...broken,
      "src/c.ts": "let = ;(",
    });
    await project.expectBuilt();
    await project.expectBuilt({
      ...emitting({ ...options, strictt: true }),
      ...sources,
      "src/c.ts": null,
    });
    expect(fs.existsSync(project.path("dist/x/a.js"))).toBe(true);
  });

  test("-b after an error: which projects go on, the order of errors, and the exit code", async () => {
    const member = (...references) =>
      configured(
        { composite: true, rootDir: "src", outDir: "dist" },
        { include: ["src"], references: references.map((path) => ({ path })) },
      )["tsconfig.json"];
    const project = createProject({
      "tsconfig.json": JSON.stringify({
        files: [],
        references: [{ path: "app" }, { path: "other" }],
      }),
      "lib/tsconfig.json": member(),
      "lib/src/a.ts": "import './z';\nexport const a: string = 1;\nlet twice, twice;\n",
      "lib/src/z.ts": "export const z: string = 1;\n",
      "app/tsconfig.json": member("../lib"),
      "app/src/b.ts": "import { a } from '../../lib/src/a';\nexport const b: number = a;\n",
      "other/tsconfig.json": member(),
      "other/src/c.ts": "export const c: 1 = 2;\n",
    });
    await project.expectBuilt({}, ["-b", "--strict"]);
    await project.expectBuilt({}, ["-b"]);
    await project.expectBuilt({ "other/src/c.ts": "export {};\n" }, ["-b"]);
    await project.expectBuilt(
      { "lib/src/z.ts": "export {};\n", "lib/src/a.ts": "export const a = 1;\n" },
      ["-b"],
    );
  });
});
