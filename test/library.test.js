// The package as its users get it: packed, installed elsewhere, and used as the docs say.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { run, TSC } from "../scripts/lib/driver.mjs";
import { repository, writeFiles } from "../scripts/lib/projects.mjs";
import { codeBlocks } from "./support/docs.js";
import { BROKEN, remarks, tsconfig } from "./support/project.js";
import { pack } from "./support/tarball.js";

const cwd = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "regreen-test-")));
const regreen = (...args) => run(path.join(cwd, "node_modules/.bin/regreen"), args, { cwd });
const node = (...args) => run(process.execPath, args, { cwd });
let packed;

beforeAll(() => {
  packed = pack(cwd);
  writeFiles(cwd, { "package.json": '{ "type": "module" }' });
  const flags = ["--ignore-scripts", "--no-audit", "--prefer-offline"];
  execFileSync("npm", ["install", ...flags, `./${packed.filename}`], { cwd });
  // Compiling SQLite again would take minutes.
  const binding = "node_modules/better-sqlite3/build/Release/better_sqlite3.node";
  writeFiles(cwd, { [binding]: fs.readFileSync(path.join(repository, binding)) });
  writeFiles(cwd, { ...BROKEN, "tsconfig.json": tsconfig() });
}, 240_000);

afterAll(async () => {
  if (fs.existsSync(path.join(cwd, "node_modules/.bin/regreen"))) await regreen("stop");
  fs.rmSync(cwd, { recursive: true });
});

test("the tarball holds only what users need", () => {
  const tops = new Set(packed.files.map((file) => file.path.split("/")[0]));
  expect([...tops].toSorted()).toEqual(["LICENSE", "README.md", "dist", "docs", "package.json"]);
});

test("the installed command checks a project", async () => {
  const { code, stdout } = await run(TSC, ["--noEmit"], { cwd });
  const result = await regreen("check");
  expect([result.code, result.stdout, remarks(result)]).toEqual([code, stdout, []]);
  expect((await regreen("graph", "--format", "html")).stdout).toContain("checking src/b.ts");
});

test("the library's example runs, and its keys and results are inferred", async () => {
  writeFiles(cwd, {
    "lib/example.ts": codeBlocks("docs/library.md", "ts")[0],
    "lib/wrong.ts": `
      import { defineInput, defineQuery, openEngine } from "regreen";
      import { connect } from "regreen/client";
      const size = defineInput<string, number>({ name: "size" });
      const twice = defineQuery({ name: "twice", provide: async (cx, f: string) => [cx.get(size, f)] });
      const engine = openEngine();
      export const right: number[] = await engine.fetch(twice, "a");
      // @ts-expect-error
      export const wrong: string[] = await engine.fetch(twice, "a");
      // @ts-expect-error
      engine.get(twice, 1);
      // @ts-expect-error
      engine.set(size, "a", "1");
      // @ts-expect-error
      engine.set(twice, "a", [1]);
      // @ts-expect-error
      (await connect({ root: "." })).request("impact", {});`,
    "lib/tsconfig.json": tsconfig(
      { module: "nodenext", moduleResolution: undefined, lib: undefined, skipLibCheck: false },
      {},
    ),
  });
  expect(await run(TSC, ["-p", "lib"], { cwd })).toMatchObject({ code: 0, stdout: "" });
  expect((await node("lib/example.js")).stdout).toBe(codeBlocks("docs/library.md", "text")[0]);
});

test("the protocol's client runs", async () => {
  writeFiles(cwd, { "client.js": codeBlocks("docs/protocol.md", "js")[0] });
  expect((await node("client.js")).stdout).toMatch(
    /^\S+\/src\/b\.ts:1: Type 'string'.*\n1 errors\n$/,
  );
});

test("the exports are these, and load nothing of TypeScript", async () => {
  const script = `
    const [engine, client] = [await import("regreen"), await import("regreen/client")];
    console.log(Object.keys({ ...engine, ...client }).join(" "));`;
  const away = ["typescript", "oxc-parser", "regreen/dist/typescript"];
  const move = (from, to) =>
    away.forEach((name) =>
      fs.renameSync(`${cwd}/node_modules/${name}${from}`, `${cwd}/node_modules/${name}${to}`),
    );
  move("", ".away");
  const { stdout } = await node("--input-type=module", "-e", script).finally(() =>
    move(".away", ""),
  );
  expect(stdout).toBe(
    "CancelledError CycleError DepthLimitError defineFrontend defineInput defineQuery fileText folderListing openEngine pathKind DaemonError connect\n",
  );
});
