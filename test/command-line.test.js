// tsc's command line, under each compiler. `regreen-tsc` gets the very words that tsc gets.
import fs from "node:fs";
import { createRequire } from "node:module";
import { describe, expect, inject, test } from "vitest";
import { termAt } from "../dist/protocol/tsc-flags.js";
import { packageOf } from "../scripts/lib/compilers.mjs";
import { cleanBuild, filesUnder, treeOf } from "../scripts/lib/driver.mjs";
import { createProject, remarks, tsconfig } from "./support/project.js";

const version = inject("typescript") ?? "7.1";
const isSource = (file) => !/(^|\/)dist\/|\.(tsbuildinfo|js|d\.ts)$/.test(file);
const timeless = (text) => text.replace(/\d+:\d\d:\d\d\s[AP]M/g, "T");
const SMALL = { lib: ["es5"], rootDir: "src", outDir: "dist" };

function member(name, source, ...references) {
  const rest = { include: ["src"], references: references.map((to) => ({ path: `../${to}` })) };
  return {
    [`${name}/tsconfig.json`]: tsconfig({ ...SMALL, composite: true }, rest),
    [`${name}/src/index.ts`]: source,
  };
}

const WRONG = "export const n: number = '';\n";
const SINGLE = {
  "tsconfig.json": tsconfig(SMALL),
  "strict er.json": tsconfig({ ...SMALL, noUnusedLocals: true }),
  "src/a.ts": `${WRONG}const unused = 1;\n`,
};
const GRAPH = {
  "tsconfig.json": JSON.stringify({ files: [], references: [{ path: "top" }, { path: "aside" }] }),
  ...member("base", WRONG),
  ...member("middle", "export { n } from '../../base/src';\n", "base"),
  ...member(
    "top",
    "import { n } from '../../middle/src';\nexport const s: string = n;\n",
    "middle",
  ),
  ...member("aside", "export const fine = 1;\n"),
};

/** Asserts that a first build prints, returns and leaves what tsc does. Returns whether regreen served it. */
async function expectAsTsc(project, words, run = (args) => project.regreenTsc(args)) {
  const outputs = filesUnder(project.root).filter((file) => !isSource(file));
  project.write(Object.fromEntries(outputs.map((file) => [file, null])));
  const [expected, actual] = await Promise.all([cleanBuild(project, words, isSource), run(words)]);
  expect(
    { code: actual.code, stdout: timeless(actual.stdout), tree: treeOf(project.root) },
    `${words.join(" ")}\n${actual.stderr}`,
  ).toEqual({ ...expected, stdout: timeless(expected.stdout) });
  return remarks(actual).length === 0;
}

describe("the compiler's own list of flags", () => {
  /** Each flag that it lists, in both modes, with what its parser says of the word after it. */
  async function flagsOfCompiler(project, mode) {
    const { stdout } = await project.tsc(mode.length > 0 ? ["-b", "--help"] : ["--help", "--all"]);
    const [own] = stdout.split(mode.length > 0 ? "\0" : "BUILD OPTIONS");
    return Array.from(own.matchAll(/^(--\w+)(?:, (-\S))?\r?$/gm), ([, long, short]) => ({
      long,
      short,
    }));
  }

  test.for([[[]], [["-b"]]])("short names are read as it reads them: %j", async ([mode]) => {
    const flags = (await flagsOfCompiler(createProject({}), mode)).filter(({ short }) => short);
    expect(flags.length).toBeGreaterThan(5);
    // Under -b, older compilers also list -d for --declaration, which --dry then takes over.
    for (const { long, short } of new Map(flags.map((flag) => [flag.short, flag])).values())
      expect(termAt([short], 0, mode.length > 0).name, short).toBe(long.slice(2).toLowerCase());
  });

  test("a flag takes a value exactly if the compiler wants one", async () => {
    const project = createProject({});
    const listed = (await flagsOfCompiler(project, [])).map(({ long }) => long);
    const ts = version === "7.1" ? undefined : createRequire(import.meta.url)(packageOf(version));
    const hidden = [ts?.optionDeclarations, ts?.optionsForWatch].flat().filter(Boolean);
    // These two hide the other errors.
    const names = [
      ...new Set([...listed, "--ignoreDeprecations", ...hidden.map(({ name }) => `--${name}`)]),
    ].filter((name) => name !== "--build" && name !== "--quiet");
    expect(names.length).toBeGreaterThan(100);
    // Each flag ends a response file, so a flag that wants a value says so. The stray one keeps tsc from working.
    project.write(Object.fromEntries(names.map((name) => [`${name.slice(2)}.rsp`, name])));
    const { stdout } = await project.tsc([
      "--stray",
      ...names.map((name) => `@${name.slice(2)}.rsp`),
      "--pretty",
      "false",
    ]);
    const wanting = Array.from(
      stdout.matchAll(/TS(?:6044|6064|5080): .*?'(\w+)'/g),
      ([, name]) => `--${name}`,
    );
    expect(names.filter((name) => termAt([name, "word"], 0, false).value).toSorted()).toEqual(
      wanting.toSorted(),
    );
  });

  test("each flag of -b is served, or handed to tsc", async () => {
    const project = createProject({
      "tsconfig.json": tsconfig({ ...SMALL, composite: true }),
      "src/a.ts": WRONG,
    });
    const flags = (await flagsOfCompiler(project, ["-b"])).map(({ long }) => long);
    // These never end, or print times.
    const unsteady = /^--(watch|(extendedD|d)iagnostics|generate\w+|pprofDir|traceResolution)$/;
    const values = { "--locale": "de", "--checkers": "2", "--builders": "2" };
    const served = [];
    for (const flag of new Set(flags.filter((name) => !unsteady.test(name))))
      if (await expectAsTsc(project, ["-b", flag, values[flag] ?? "true"])) served.push(flag);
    expect(served).toEqual(expect.arrayContaining(["--force", "--sourceMap", "--pretty"]));
    expect(served).not.toContain("--verbose");
  });
});

test("what tsc refuses is refused in its words", async () => {
  const project = createProject(SINGLE);
  for (const line of [
    "--json",
    "check",
    "--project=.",
    "--strict -b",
    "-b --strict --pretty",
    "-b -p .",
    "-b --version",
    "-b --builders 0",
    "-b --clean --force",
    "--force",
    "-p",
    "-p . src/a.ts",
    "--strict -p . false",
    "--watch --stray",
  ]) {
    await expectAsTsc(project, line.split(" "));
    expect(fs.existsSync(project.path("dist")), line).toBe(false);
  }
});

test("a value is never taken for a flag, and the last of a flag counts", async () => {
  const project = createProject(SINGLE);
  for (const line of [
    "--rootDir src --outDir dist/-v --sourceMap --sourceRoot --watch",
    "--sourceMap --mapRoot -b",
    "-P gone.json -p . -PRETTY --pretty null",
    "--watch --watch false",
    "--noEmit",
    "--noEmit --noEmit false",
  ])
    expect(await expectAsTsc(project, line.split(" ")), line).toBe(true);
  for (const words of [["--types", "--pretty"], ["-p", ""], [""], ["-v"], ["-h"]])
    await expectAsTsc(project, words);
});

test("a flag that lacks its value does not make a check emit", async () => {
  const project = createProject(SINGLE);
  await project.regreen(["check", "--init", "false", "@gone.rsp", "--outDir"]);
  await project.regreen(["check", "--listFiles", "--lib"]);
  expect(Object.keys(treeOf(project.root))).toEqual(Object.keys(SINGLE).toSorted());
});

test("response files", async () => {
  const project = createProject({
    ...SINGLE,
    "empty.rsp": "\n",
    "project.rsp": '-p\t"strict er.json"\r\n@empty.rsp',
    "wide.rsp": Buffer.from("\ufeff--noUnusedLocals --pretty", "utf16le"),
    "switch.rsp": "--noUnusedLocals",
    "quotes.rsp": '""',
    "open.rsp": '--outDir "x',
    "value.rsp": "--outDir",
    "build.rsp": "-b",
    "forced.rsp": '-f "strict er.json"',
    "emit.rsp": "--noEmit false",
  });
  for (const line of ["@empty.rsp", "@project.rsp", "@wide.rsp", "-b @forced.rsp"])
    expect(await expectAsTsc(project, line.split(" ")), line).toBe(true);
  for (const line of [
    "@switch.rsp false",
    "@quotes.rsp",
    "@open.rsp",
    "@value.rsp dist",
    "@build.rsp",
    "@gone.rsp",
  ])
    await expectAsTsc(project, line.split(" "));

  const cwd = project.path("src");
  expect((await project.expectExact(["--strict", "@../switch.rsp"], { cwd })).stdout).toContain(
    "TS6133",
  );
  project.write({ "switch.rsp": "--noImplicitAny" });
  await project.expectExact(["--strict", "@../switch.rsp"], { cwd });
  expect((await project.regreen(["check", "@emit.rsp"])).stderr).toContain("never emits");
});

describe("-b", () => {
  const build = (project, line) =>
    expectAsTsc(project, ["-b", ...line.split(" ")], (words) =>
      project.regreen(["build", ...words]),
    );

  test("takes several projects, in their order", async () => {
    const project = createProject(GRAPH, { common: ["--no-daemon"] });
    for (const line of ["aside top", "top/tsconfig.json base aside/ top", "gone aside -f middle"])
      expect(await build(project, line), line).toBe(true);
    for (const line of ["pk/*", "gone lost"]) await build(project, line);
  });

  test("--verbose, --dry and --clean", async () => {
    const project = createProject(GRAPH);
    for (const line of ["-v", "-d"]) await build(project, line);
    await project.regreen(["build", "-b", "-f"]);
    expect(treeOf(project.root)).toHaveProperty(["aside/dist/index.js"]);
    expect((await project.regreen(["check", "-b", "--clean"])).stderr).toContain("without writing");
    expect((await project.regreen(["check", "-b", "--dry"])).stdout).toContain("would build");
    expect(await project.regreen(["build", "-b", "--clean"])).toMatchObject({
      code: 0,
      stdout: "",
    });
    expect(Object.keys(treeOf(project.root))).toEqual(Object.keys(GRAPH).toSorted());
  });

  test("--stopBuildOnErrors", async () => {
    const project = createProject(GRAPH);
    for (const edit of [
      {},
      { "base/src/index.ts": "export const n = 1;\n" },
      { "base/tsconfig.json": tsconfig({ ...SMALL, composite: true, stray: true }) },
      { "base/tsconfig.json": tsconfig({ ...SMALL, composite: true }, { files: [] }) },
      { "base/tsconfig.json": null },
      {
        ...GRAPH,
        "middle/tsconfig.json": JSON.stringify({ files: [], references: [{ path: "../base" }] }),
      },
    ]) {
      project.write(edit);
      expect(await build(project, "--stopBuildOnErrors")).toBe(true);
    }
  });

  test("--force has no results of its own", async () => {
    const project = createProject(GRAPH);
    await project.regreen(["build", "-b"]);
    await project.idle();
    const { stdout } = await project.regreen(["build", "-b", "--force", "--json"]);
    expect(JSON.parse(stdout).counts).toMatchObject({ filesChecked: 0 });
  });
});
