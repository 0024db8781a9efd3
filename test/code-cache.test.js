// The bytecode that one daemon leaves for the next.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { repository } from "../scripts/lib/projects.mjs";
import { temporaryFolder } from "./support/folders.js";
import { BROKEN, createProject, remarks } from "./support/project.js";

/** `run` starts a daemon, checks, stops it, and returns what tells one writing of the file from another. */
function daemons() {
  const folder = temporaryFolder();
  const project = createProject(BROKEN, { env: { REGREEN_RUNTIME_DIR: folder } });
  const file = path.join(folder, "daemon.code");
  const run = async () => {
    const result = await project.expectExact();
    await project.stop();
    return { result, written: fs.statSync(file, { bigint: true }).ctimeNs };
  };
  return { project, file, run };
}

test("the next daemon takes it, and a damaged one is written again", async () => {
  const { file, run } = daemons();
  const { written } = await run();
  expect(fs.statSync(file).mode & 0o777).toBe(0o600);
  expect((await run()).written).toBe(written);

  const bytes = fs.readFileSync(file);
  const middle = bytes.length >> 1;
  const overwritten = Buffer.from(bytes).fill(7, middle, middle + 64);
  for (const damaged of [overwritten, bytes.subarray(0, middle), Buffer.alloc(0)]) {
    fs.writeFileSync(file, damaged);
    expect(remarks((await run()).result)).toEqual([]);
    expect(fs.readFileSync(file).equals(damaged)).toBe(false);
  }
});

test.runIf(process.getuid() === 0)("one of another user is not run", async () => {
  const { file, run } = daemons();
  await run();
  fs.chownSync(file, 4321, 4321);
  await run();
  expect(fs.statSync(file).uid).toBe(0);
});

test("changed code of the same length is compiled again", async () => {
  const { project, run } = daemons();
  await run();
  const other = temporaryFolder();
  for (const name of ["dist", "package.json"])
    fs.cpSync(path.join(repository, name), path.join(other, name), { recursive: true });
  fs.symlinkSync(path.join(repository, "node_modules"), path.join(other, "node_modules"));
  const bundle = path.join(other, "dist/serve.cjs");
  fs.writeFileSync(
    bundle,
    fs.readFileSync(bundle, "utf8").replace("`regreen daemon", "`altered daemon"),
  );

  project.bin = path.join(other, "dist/regreen.cjs");
  await project.expectExact();
  const { pid } = await project.status();
  expect(fs.readFileSync(`/proc/${pid}/cmdline`, "utf8")).toMatch(/^altered daemon/);
  await project.stop();
});
