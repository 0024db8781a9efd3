/** Starts one of the built files as a process of its own, with a channel for messages. */
import { type ChildProcess, fork } from "node:child_process";
import path from "node:path";
import { BUILT_FOLDER } from "../package-info.js";

export function forkBuilt(
  file: string,
  args: readonly string[],
  { execArgv, stderr }: { execArgv: string[]; stderr: "ignore" | "pipe" },
): ChildProcess {
  // Or Windows would open a console for it. The types lack this option.
  const hidden = { windowsHide: true };
  return fork(path.join(BUILT_FOLDER, file), args, {
    ...hidden,
    serialization: "advanced",
    execArgv,
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    stdio: ["ignore", "ignore", stderr, "ipc"],
  });
}
