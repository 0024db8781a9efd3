// A tsc that regreen has started ends with it.
import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { processTree, TSC } from "../scripts/lib/driver.mjs";
import { isRunning } from "./support/processes.js";
import { createProject, eventually, MENDED } from "./support/project.js";

/** As the `tsc` of some packages does, it dies of a signal without passing it on. */
const LAUNCHER = `#!/usr/bin/env node
require("node:child_process").spawnSync(${JSON.stringify(TSC)}, process.argv.slice(2), { stdio: "inherit" });
`;

test.for([
  ["SIGINT", "itself"],
  ["SIGTERM", "itself"],
  ["SIGHUP", "itself"],
  ["SIGTERM", "behind a launcher"],
])("%s reaches a watching tsc, %s", async ([signal, how]) => {
  const project = createProject({ ...MENDED, "launcher.cjs": LAUNCHER });
  const choice = how === "itself" ? [] : ["--typescript", "launcher.cjs"];
  const watch = project.follow(["build", "--watch", "--listEmittedFiles", ...choice]);
  await eventually(() => watch.stdout.includes("Watching for file changes"));
  expect(watch.stdout.match(/Starting compilation/g)).toHaveLength(1);
  const { pid: daemon } = await project.status();
  const started = processTree(watch.child.pid).filter((pid) => !processTree(daemon).includes(pid));
  onTestFinished(() => started.filter(isRunning).forEach((pid) => process.kill(pid, "SIGKILL")));
  expect(started).toHaveLength(how === "itself" ? 2 : 3);
  expect(fs.existsSync(project.path("src/a.js"))).toBe(true);

  watch.child.kill(signal);
  await watch.exited;
  await eventually(() => !started.some(isRunning));
});
