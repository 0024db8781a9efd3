// The daemon's life and manners, and what happens when its processes die.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { BIN, cpuTicks, processTree, run } from "../scripts/lib/driver.mjs";
import { generatedPath, generatedProject } from "../scripts/lib/generate.mjs";
import { repository } from "../scripts/lib/projects.mjs";
import { temporaryFolder } from "./support/folders.js";
import { checkerOf, isRunning } from "./support/processes.js";
import {
  BROKEN,
  createProject,
  eventually,
  MENDED,
  needsLinks,
  remarks,
} from "./support/project.js";
import { IS_LINUX, IS_WINDOWS } from "./support/system.js";

test("start, status, restart, stop and clean", async () => {
  const project = createProject(BROKEN);
  expect(await project.status()).toMatchObject({ state: "stopped", pid: null, filesChecked: 0 });
  expect(fs.existsSync(project.path("node_modules"))).toBe(false);

  await project.regreen(["start"]);
  const first = await project.idle();
  expect(first.filesChecked).toBeGreaterThanOrEqual(2);
  const family = processTree(first.pid);
  await project.regreen(["restart"]);
  expect(family.filter(isRunning)).toEqual([]);
  const second = await project.idle();
  await project.stop();
  expect([isRunning(second.pid), (await project.status()).state]).toEqual([false, "stopped"]);

  expect(fs.existsSync(project.path("node_modules/.cache/regreen/cache.db"))).toBe(true);
  await project.regreen(["clean"]);
  expect(fs.existsSync(project.path("node_modules/.cache/regreen"))).toBe(false);
});

test("a save is checked before anyone asks", async () => {
  const project = createProject(MENDED);
  await project.expectExact();
  const { filesChecked } = await project.idle();
  project.write({ "src/a.ts": BROKEN["src/a.ts"] });
  await eventually(async () => (await project.idle()).filesChecked === filesChecked + 2);
  expect(await project.filesCheckedBy({})).toBe(0);
});

test("twenty clients at once get one daemon and the same answer", async () => {
  const project = createProject(BROKEN);
  const results = await Promise.all(Array.from({ length: 20 }, () => project.regreen(["check"])));
  const { stdout, code } = await project.tsc(["--noEmit"]);
  for (const result of results) expect(result).toMatchObject({ stdout, code });
  const log = fs.readFileSync((await project.idle()).log, "utf8");
  expect(log.match(/starting TypeScript/g)).toHaveLength(1);
});

test("--no-daemon beside a running daemon is safe", async () => {
  const project = createProject(BROKEN);
  for (const files of [BROKEN, MENDED, { "src/b.ts": "export const b: 1 = 2;\n" }]) {
    project.write(files);
    const both = [project.expectExact(), project.expectExact([], { ours: ["--no-daemon"] })];
    expect((await Promise.all(both)).flatMap(remarks)).toEqual([]);
  }
  await project.stop();
  expect(remarks(await project.expectExact())).toEqual([]);
});

test.each([["the daemon", (pid) => pid], ...(IS_LINUX ? [["the checker", checkerOf]] : [])])(
  "kill -9 of %s, at any moment, is survived and leaves no orphan",
  async (_, victimOf) => {
    const files = generatedProject(150);
    const project = createProject(files);
    for (const [round, delay] of [0, 20, 60, 150, 300, 500, 800].entries()) {
      await project.regreen(["start"]);
      const { pid } = await project.status();
      const hub = files[generatedPath(0)].replace("label: string", `label: string | ${round}`);
      project.write({ [generatedPath(0)]: hub });
      const during = project.expectExact();
      await sleep(delay);
      const [family, victim] = [processTree(pid), await eventually(() => victimOf(pid))];
      process.kill(victim, "SIGKILL");
      await during;
      if (victim === pid) await eventually(() => !family.some(isRunning));
      expect(remarks(await project.expectExact())).toEqual([]);
    }
  },
);

test("a client that is interrupted leaves the daemon as it was", async () => {
  const project = createProject(generatedProject(150));
  await project.regreen(["start"]);
  const { pid } = await project.status();
  const client = spawn(process.execPath, [BIN, "check"], { cwd: project.root, env: project.env });
  await sleep(100);
  const exited = client.exitCode ?? once(client, "exit");
  client.kill("SIGINT");
  await exited;
  await project.expectExact();
  expect((await project.status()).pid).toBe(pid);
});

test.skipIf(IS_WINDOWS)("a stale socket, and a very long path", async () => {
  const project = createProject(BROKEN, { folder: `${"long-name/".repeat(40)}p` });
  const { socket } = await project.status();
  fs.writeFileSync(socket, String(process.pid));
  await project.expectExact(["--pretty", "true"]);
  expect(fs.statSync(socket).isSocket()).toBe(true);
});

test("a client of another version replaces the daemon", async () => {
  needsLinks();
  const other = temporaryFolder();
  fs.cpSync(path.join(repository, "dist"), path.join(other, "dist"), { recursive: true });
  fs.symlinkSync(path.join(repository, "node_modules"), path.join(other, "node_modules"));
  fs.writeFileSync(path.join(other, "package.json"), '{ "type": "module", "version": "99.0.0" }');
  const project = createProject(BROKEN);
  const { stdout } = await project.expectExact();
  const { pid } = await project.status();

  const options = { cwd: project.root, env: project.env };
  const result = await run(process.execPath, [`${other}/dist/regreen.cjs`, "check"], options);
  expect([result.stdout, isRunning(pid)]).toEqual([stdout, false]);
  const replaced = await project.idle();
  expect(replaced.version).toBe("99.0.0");
  expect(replaced.filesChecked).toBeGreaterThan(0);
  expect(remarks(await project.expectExact())).toEqual([]);
});

test("a project that is deleted and made again under the daemon", async () => {
  const project = createProject(BROKEN);
  await project.expectExact();
  const config = project.read("tsconfig.json");
  // There a daemon at work has its cache open, which keeps the folder.
  if (IS_WINDOWS) await project.idle();
  fs.rmSync(project.root, { recursive: true, maxRetries: 5 });
  project.write({ ...MENDED, "tsconfig.json": config });
  expect((await project.expectExact()).code).toBe(0);
});

test.skipIf(IS_WINDOWS)(
  "the daemon ends when its socket is removed, or it has been idle",
  async () => {
    const project = createProject(BROKEN);
    await project.expectExact();
    const first = await project.status();
    fs.rmSync(first.socket);
    await project.expectExact([], { ours: ["--idle-timeout", "1"] });
    const second = await project.status();
    await eventually(() => ![first.pid, second.pid].some(isRunning));
    await project.expectExact();
    expect((await project.idle()).filesChecked).toBe(0);
  },
);

test.runIf(IS_LINUX)("nothing uses the processor at rest", async () => {
  const project = createProject(BROKEN);
  await project.expectExact();
  const { pid } = await project.idle();
  await eventually(async () => {
    const before = cpuTicks(pid);
    await sleep(1000);
    return cpuTicks(pid) === before;
  });
  expect(isRunning(pid)).toBe(true);
});

test.skipIf(IS_WINDOWS)("the socket and the cache are closed to other users", async () => {
  const project = createProject(BROKEN);
  await project.expectExact();
  const { socket, cacheDir } = await project.idle().then(() => project.status());
  const inCache = fs.readdirSync(cacheDir).map((name) => path.join(cacheDir, name));
  for (const file of [socket, path.dirname(socket), cacheDir, ...inCache])
    expect(fs.statSync(file).mode & 0o077, file).toBe(0);
});

test.runIf(process.getuid?.() === 0)("a socket that another user owns is refused", async () => {
  const project = createProject(BROKEN, { env: { REGREEN_RUNTIME_DIR: temporaryFolder() } });
  const { socket } = await project.status();
  fs.writeFileSync(socket, "");
  fs.chownSync(socket, 12_345, 12_345);
  const result = await project.regreen(["check"]);
  expect([result.code, result.stdout]).toEqual([1, ""]);
  expect(result.stderr).toContain("belongs to another user");
});

test("the log is bounded", async () => {
  const project = createProject(BROKEN);
  await project.expectExact();
  const { log } = await project.idle();
  for (let round = 0; round < 2; round++) {
    fs.appendFileSync(log, "x".repeat(600_000));
    await project.expectExact();
    await eventually(() => fs.statSync(log, { throwIfNoEntry: false })?.size < 1000);
  }
  expect(fs.statSync(`${log}.old`).size).toBeLessThan(700_000);
});

test.runIf(IS_LINUX)("the daemon leaves the parser's library to the parser's process", async () => {
  const project = createProject(BROKEN);
  await project.expectExact();
  const { pid } = await project.idle();
  const hasParser = (one) => fs.readFileSync(`/proc/${one}/maps`, "utf8").includes("oxc-parser");
  expect(hasParser(pid)).toBe(false);
  expect(processTree(pid).filter(hasParser)).toHaveLength(1);
});

test.runIf(IS_LINUX).for([9, 200])(
  "the daemon holds on to no descriptor of its first client: %i",
  async (descriptor) => {
    const project = createProject(BROKEN);
    const script = `"$0" "$1" check ${descriptor}>../held`;
    await run("bash", ["-c", script, process.execPath, BIN], {
      cwd: project.root,
      env: project.env,
    });
    const open = processTree((await project.idle()).pid).flatMap((pid) =>
      fs
        .readdirSync(`/proc/${pid}/fd`)
        .map((name) => fs.statSync(`/proc/${pid}/fd/${name}`, { throwIfNoEntry: false })),
    );
    const { dev, ino } = fs.statSync(project.path("../held"));
    expect(open.length).toBeGreaterThan(10);
    expect(open.filter((stats) => stats?.dev === dev && stats.ino === ino)).toEqual([]);
  },
);

test.for([
  ["throws", "throw new Error('the cause');", /crashed as it started \(exit code 1\)[^]*the cause/],
  ["is killed", "process.kill(process.pid, 'SIGKILL');", /crashed as it started/],
  [
    "dies at its first client",
    "require('diagnostics_channel').subscribe('net.server.socket', () => process.exit(1));",
    /keeps dying/,
  ],
])("a daemon that %s as it starts gives the cause", async ([, code, cause]) => {
  const hook = path.join(temporaryFolder(), "hook.cjs");
  fs.writeFileSync(hook, `if (process.argv[1].endsWith("daemon.cjs")) { ${code} }`);
  const project = createProject(BROKEN, {
    env: { NODE_OPTIONS: `--require ${JSON.stringify(hook)}` },
  });
  expect(await project.regreen(["check"])).toEqual({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(cause),
  });
});

test("after a daemon is killed, one of many clients starts the next, and only Windows keeps the lock's file", async () => {
  const folder = temporaryFolder();
  const project = createProject(BROKEN, { env: { REGREEN_RUNTIME_DIR: folder } });
  await project.regreen(["start"]);
  const { pid, log } = await project.idle();
  process.kill(pid, "SIGKILL");
  await eventually(() => !isRunning(pid));
  const results = await Promise.all(Array.from({ length: 8 }, () => project.regreen(["start"])));
  expect(new Set(results.map(({ stderr }) => stderr)).size).toBe(1);
  await project.stop();
  expect(fs.readFileSync(log, "utf8").match(/stopping/g)).toHaveLength(1);
  expect(fs.readdirSync(folder).filter((name) => !name.endsWith(".code"))).toHaveLength(
    IS_WINDOWS ? 1 : 0,
  );
});
