/** Starting the daemon's process, and learning why if it does not last. */
import type { ChildProcess } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { BUILT_FOLDER } from "../package-info.js";
import type { Address } from "./address.js";

const MALLOC = {
  // By itself glibc raises this to the size of the largest buffer so far, and keeps all smaller ones for good.
  MALLOC_MMAP_THRESHOLD_: String(256 << 10),
  // With that fixed, it would hand back each 128 KiB that fall free, and fault them in again.
  MALLOC_TRIM_THRESHOLD_: String(8 << 20),
};
const SHOWN_LINES = 12;
let starts = 0;

/** Returns whether it became the daemon. It tells us in one line, and then closes the pipe. */
export async function startDaemon(address: Address): Promise<boolean> {
  // A file, not a pipe: the daemon may write to it long after we have gone.
  const errorFile = path.join(path.dirname(address.lock), `${process.pid}-${++starts}.err`);
  const errors = fs.openSync(errorFile, "w", 0o600);
  try {
    const child = spawnDaemon(address, errors);
    const ended = new Promise<string>((resolve) =>
      child.on("exit", (code, signal) => resolve(signal ?? `exit code ${code}`)),
    );
    const said = await new Promise<string>((resolve, reject) => {
      let text = "";
      child.on("error", reject);
      child.stdio[3]
        ?.on("data", (chunk) => (text += chunk))
        .on("error", () => {})
        .on("close", () => resolve(text));
    });
    if (said.startsWith("error ")) throw new Error(`the daemon did not start: ${said.slice(6)}`);
    if (said === "") throw new DaemonCrashed(await ended, fs.readFileSync(errorFile, "utf8"));
    child.unref();
    return said === "ready";
  } finally {
    fs.closeSync(errors);
    fs.rmSync(errorFile, { force: true });
  }
}

export class DaemonCrashed extends Error {
  constructor(how: string, lastWords: string) {
    const lines = lastWords.split("\n").filter((line) => line.trim() !== "");
    const shown = lines.slice(0, SHOWN_LINES).map((line) => `\n  ${line.slice(0, 300)}`);
    super(`the daemon crashed as it started (${how}); try --no-daemon${shown.join("")}`);
  }
}

function spawnDaemon({ root, frontend }: Address, errors: number): ChildProcess {
  // Not `import()`, which would first start the loader of ES modules.
  const { spawn } = process.getBuiltinModule("node:child_process");
  const args = [
    "--min-semi-space-size=16",
    path.join(BUILT_FOLDER, "daemon.cjs"),
    root,
    ...(frontend ? [frontend] : []),
  ];
  // Node reads extra certificates before it runs any code, and only someone else's could need them.
  const env = frontend
    ? process.env
    : { ...MALLOC, ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  return spawn(process.execPath, args, {
    // Only commands talk to a shared cache.
    env: { ...env, REGREEN_REMOTE_TOKEN: undefined, REGREEN_REMOTE_SIGNATURE_KEY: undefined },
    detached: true,
    windowsHide: true,
    stdio: ["ignore", "ignore", errors, "pipe"],
  });
}
