import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { expect, inject, onTestFinished, TestRunner, vi } from "vitest";
import { installed } from "../../scripts/lib/compilers.mjs";
import { difference } from "../../scripts/lib/differential.mjs";
import { Project } from "../../scripts/lib/driver.mjs";
import { temporaryFolder } from "./folders.js";
import { MAKES_LINKS } from "./system.js";

export const OPTIONS = {
  strict: true,
  target: "es2022",
  module: "esnext",
  moduleResolution: "bundler",
  types: [],
  lib: ["es2022"],
  skipLibCheck: true,
};

export function tsconfig(options = {}, rest = { include: ["src"] }) {
  return `${JSON.stringify({ compilerOptions: { ...OPTIONS, ...options }, ...rest }, undefined, 2)}\n`;
}

/**
 * A project in a new folder, with a tsconfig.json unless `files` has one. Its daemon ends with the
 * test. `typescript` is installed in the folder above; the default is that of the test's suite.
 */
export function createProject(
  files,
  { env = {}, folder = "p", common, typescript = inject("typescript") } = {},
) {
  const top = temporaryFolder();
  const root = path.join(top, folder);
  const project = new TestProject(root, { REGREEN_IDLE_TIMEOUT: "120", ...env }, common);
  fs.mkdirSync(root, { recursive: true });
  project.write({
    ...(typescript && installed(typescript, path.relative(root, top))),
    "tsconfig.json": tsconfig(),
    ...files,
  });
  onTestFinished(async () => {
    fs.mkdirSync(root, { recursive: true });
    await project.stop();
  });
  return project;
}

class TestProject extends Project {
  tscEnv = {
    NODE_OPTIONS: `--require ${JSON.stringify(path.join(import.meta.dirname, "code-cache.cjs"))}`,
  };

  write(files) {
    if (Object.values(files).some((content) => content?.symlink)) needsLinks();
    super.write(files);
  }

  /** Asserts that `regreen check` answers as a fresh tsc does, and returns its result. */
  async expectExact(flags = [], { ours = [], label, ...options } = {}) {
    const [actual, expected] = await Promise.all([
      this.regreen(["check", ...flags, ...ours], options),
      this.tsc(["--noEmit", ...flags], options),
    ]);
    expect(actual.stdout, `${label ?? "check"}\n${actual.stderr}`).toBe(expected.stdout);
    expect(actual.code, `${label ?? "check"}\n${actual.stderr}`).toBe(expected.code);
    return actual;
  }

  /** Makes an edit, and asserts that `regreen build` prints and leaves what a clean tsc does. */
  async expectBuilt(edit = {}, flags = []) {
    this.write(edit);
    expect(await difference(this, ["build", ...flags].join(" "))).toBeUndefined();
  }

  /** Starts a command that stays, such as `check --watch`. It ends with the test. `under` is a command to run it by. */
  follow(args, under = []) {
    const options = { cwd: this.root, env: this.env };
    const [program, ...words] = [...under, process.execPath, this.bin, ...args, ...this.common];
    const child = spawn(program, words, options);
    const seen = { stdout: "", stderr: "", child, exited: once(child, "exit") };
    for (const stream of ["stdout", "stderr"])
      child[stream].setEncoding("utf8").on("data", (text) => (seen[stream] += text));
    onTestFinished(() => child.kill() && seen.exited);
    return seen;
  }

  /** How many files an edit hands to the checker, from one idle state to the next. */
  async filesCheckedBy(edit, flags) {
    const before = await this.idle();
    this.write(edit);
    await this.expectExact(flags);
    return (await this.idle()).filesChecked - before.filesChecked;
  }
}

/** Skips the test on a system that cannot make symbolic links. */
export function needsLinks() {
  if (!MAKES_LINKS) TestRunner.getCurrentTest().context.skip();
}

/** Standard error, without the line that says whose TypeScript is in use. */
export function remarks({ stderr }) {
  return stderr.split("\n").filter((line) => line && !line.includes("using regreen's TypeScript"));
}

/** Two files, of which the second has an error that comes from the first. */
export const BROKEN = {
  "src/a.ts": "export const a: string = 'a';\n",
  "src/b.ts": "import { a } from './a';\nexport const b: number = a;\n",
};
export const MENDED = { ...BROKEN, "src/a.ts": "export const a: number = 1;\n" };

/** It makes a project large enough for its first index to be cut short. */
export const BULK = { "src/bulk.ts": `export {};\n${`// ${"x".repeat(1020)}\n`.repeat(512)}` };

/** Waits for a condition that another process brings about. */
export function eventually(condition) {
  return vi.waitUntil(condition, { timeout: 30_000, interval: 20 });
}
