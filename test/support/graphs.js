// Graphs of projects, against a clean `tsc -b`.
import { expect } from "vitest";
import { cleanBuild, treeOf } from "../../scripts/lib/driver.mjs";
import { tsconfig } from "./project.js";

export const solution = (...paths) =>
  JSON.stringify({ files: [], references: paths.map((path) => ({ path })) });

export const member = (references, options = {}, rest = {}) =>
  tsconfig(
    { composite: true, rootDir: "src", outDir: "dist", ...options },
    { include: ["src"], references: references.map((path) => ({ path })), ...rest },
  );

export const pair = (options) => ({
  "tsconfig.json": solution("app"),
  "lib/tsconfig.json": member([], options),
  "lib/src/a.ts": "export const a = 1;\n",
  "app/tsconfig.json": member(["../lib"]),
  "app/src/b.ts": "import { a } from '../../lib/src/a';\nexport const b: number = a;\n",
});

/** Asserts that `check -b` answers as a clean build does, and writes nothing. Returns what it prints. */
export async function expectChecked(project) {
  const before = treeOf(project.root);
  const { code, stdout } = await cleanBuild(project, ["-b"], (file) => !file.includes("dist/"));
  expect(await project.regreen(["check", "-b"])).toMatchObject({ code, stdout });
  await project.idle();
  expect(treeOf(project.root)).toEqual(before);
  return stdout;
}
