// What Linux says of the processes that a test has started.
import fs from "node:fs";
import { processTree } from "../../scripts/lib/driver.mjs";
import { IS_LINUX } from "./system.js";

function read(pid, file) {
  try {
    return fs.readFileSync(`/proc/${pid}/${file}`, "latin1");
  } catch {
    return "";
  }
}

/** The fields after the command's name, from the state on. */
const statOf = (pid) => read(pid, "stat").split(") ").at(-1).split(" ");

export function isRunning(pid) {
  if (IS_LINUX) return !["", "Z"].includes(statOf(pid)[0]);
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

export function checkerOf(daemon) {
  return processTree(daemon).find((pid) =>
    /\0--api\0|worker\/main\.js\0/.test(read(pid, "cmdline")),
  );
}

export function parserOf(daemon) {
  return processTree(daemon).find((pid) => read(pid, "cmdline").includes("outline/worker.js\0"));
}
