// A machine that has run out of something. Each test has namespaces of its own, and limits only those.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { BIN, run } from "../scripts/lib/driver.mjs";
import { BROKEN, createProject, eventually, MENDED, remarks } from "./support/project.js";

const UNSHARE = ["--user", "--map-current-user", "--keep-caps", "--mount", "sh", "-ec"];
const NO_WATCHES = "echo 0 > /proc/sys/user/max_inotify_watches";
const canUnshare = spawnSync("unshare", [...UNSHARE, NO_WATCHES]).status === 0;

/** Starts the project's daemon after this shell command, in the same namespaces. */
async function startAfter(project, command) {
  const script = `${command}; exec "$@"`;
  const args = [...UNSHARE, script, "sh", process.execPath, BIN, "start"];
  expect((await run("unshare", args, { cwd: project.root, env: project.env })).code).toBe(0);
}

describe.runIf(canUnshare)("answers stay exact", () => {
  test("with no inotify watches left", async () => {
    const project = createProject(BROKEN);
    await startAfter(project, NO_WATCHES);
    await project.expectExact();
    expect((await project.idle()).watching).toBe("polling");
    const watch = project.follow(["check", "--watch"]);
    await eventually(() => watch.stdout.includes("Found 1 error"));
    project.write(MENDED);
    await eventually(() => watch.stdout.includes("Found 0 errors"));
  });

  test.each([
    ["a full disk", "size=200k"],
    ["a read-only cache folder", "ro"],
  ])("with %s, after a warning", async (_, options) => {
    const project = createProject(BROKEN);
    fs.mkdirSync(project.path("node_modules"));
    await startAfter(project, `mount -t tmpfs -o ${options} none node_modules`);
    await project.idle();
    expect(remarks(await project.expectExact())).toEqual([expect.stringContaining("not kept")]);
    project.write(MENDED);
    await project.expectExact();
  });
});
