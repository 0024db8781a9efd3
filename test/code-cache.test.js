// The bytecode that one daemon leaves for the next.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { repository } from "../scripts/lib/projects.mjs";
import { temporaryFolder } from "./support/folders.js";
import { BROKEN, createProject, remarks } from "./support/project.js";

/** `run` starts a daemon, checks, and stops it. `files` are those of the code cache. */
function daemons() {
  const folder = temporaryFolder();
  const project = createProject(BROKEN, { env: { REGREEN_RUNTIME_DIR: folder } });
  const files = () =>
    fs
      .readdirSync(folder)
      .flatMap((name) => (name.endsWith(".code") ? path.join(folder, name) : []));
  const run = async (bin = project.bin) => {
    project.bin = bin;
    const result = await project.expectExact();
    const { pid } = await project.status();
    const title = fs.readFileSync(`/proc/${pid}/cmdline`, "utf8");
    await project.stop();
    return { result, title };
  };
  return { files, run };
}

const writtenAt = (file) => fs.statSync(file, { bigint: true }).ctimeNs;

/** The command of another install, with copies of the packages that find their own files by the stack. */
function install() {
  const top = temporaryFolder();
  const copied = ["better-sqlite3/package.json", "better-sqlite3/lib", "bindings"].concat(
    "better-sqlite3/build/Release/better_sqlite3.node",
  );
  for (const name of ["dist", "package.json", ...copied.map((part) => `node_modules/${part}`)])
    fs.cpSync(path.join(repository, name), path.join(top, name), { recursive: true });
  for (const name of fs.readdirSync(path.join(repository, "node_modules"))) {
    const [from, to] = [repository, top].map((root) => path.join(root, "node_modules", name));
    if (!fs.existsSync(to)) fs.symlinkSync(from, to);
  }
  return path.join(top, "dist/regreen.cjs");
}

test("the next daemon takes it, and a damaged one is written again", async () => {
  const { files, run } = daemons();
  await run();
  const [file] = files();
  const written = writtenAt(file);
  expect(fs.statSync(file).mode & 0o777).toBe(0o600);
  await run();
  expect(writtenAt(file)).toBe(written);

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
  const { files, run } = daemons();
  await run();
  fs.chownSync(files()[0], 4321, 4321);
  await run();
  expect(fs.statSync(files()[0]).uid).toBe(0);
});

test("each install has its own, and does not run that of another", async () => {
  const { files, run } = daemons();
  const [first, second] = [install(), install()];
  await run(first);
  const [ofFirst] = files();
  const written = writtenAt(ofFirst);
  await run(second);
  await run(first);
  expect([files().length, writtenAt(ofFirst)]).toEqual([2, written]);

  fs.copyFileSync(
    ofFirst,
    files().find((file) => file !== ofFirst),
  );
  await run(second);
});

test("changed code of the same length is compiled again", async () => {
  const { run } = daemons();
  const bin = install();
  expect((await run(bin)).title).toMatch(/^regreen daemon/);
  const bundle = path.join(bin, "../serve.cjs");
  const text = fs.readFileSync(bundle, "utf8");
  fs.writeFileSync(bundle, text.replace("`regreen daemon", "`altered daemon"));
  expect((await run(bin)).title).toMatch(/^altered daemon/);
});
