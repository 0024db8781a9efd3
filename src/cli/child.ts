/** Runs a program in our place: it has our terminal, gets our signals, and decides how we end. */
import fs from "node:fs";

const FORWARDED = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const EXIT_BY_SIGNAL = 128;

/** Returns its exit code. If a signal that we were sent has ended it, the same one ends this process. */
export async function runInOurPlace(program: string, args: readonly string[]): Promise<number> {
  const { spawn } = process.getBuiltinModule("node:child_process");
  const received = new Set<NodeJS.Signals>();
  const forward = (signal: NodeJS.Signals): void => {
    received.add(signal);
    if (process.platform === "win32") child.kill();
    else if (child.pid !== undefined) signalTree(child.pid, signal);
  };
  for (const signal of FORWARDED) process.on(signal, forward);
  const child = spawn(program, args, { stdio: "inherit" });
  const [code, signal] = await new Promise<[number | null, NodeJS.Signals | null]>(
    (resolve, reject) =>
      child
        .on("error", (error) => reject(new Error(`cannot run ${program}: ${error.message}`)))
        .on("exit", (...outcome) => resolve(outcome)),
  ).finally(() => FORWARDED.forEach((name) => process.off(name, forward)));
  if (signal === null) return code ?? 1;
  if (received.has(signal) && process.platform !== "win32") process.kill(process.pid, signal);
  return EXIT_BY_SIGNAL + process.getBuiltinModule("node:os").constants.signals[signal];
}

/**
 * A `tsc` may be a launcher, which would die and leave the compiler running. Each process is held
 * still meanwhile, so that it starts no child that we miss.
 */
function signalTree(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, "SIGSTOP");
    for (const child of childrenOf(pid)) signalTree(child, signal);
    process.kill(pid, signal);
    process.kill(pid, "SIGCONT");
  } catch {
    // It has ended.
  }
}

function childrenOf(pid: number): number[] {
  let listed: string;
  try {
    listed = fs
      .readdirSync(`/proc/${pid}/task`)
      .map((task) => fs.readFileSync(`/proc/${pid}/task/${task}/children`, "latin1"))
      .join(" ");
  } catch {
    const { spawnSync } = process.getBuiltinModule("node:child_process");
    listed = spawnSync("pgrep", ["-P", String(pid)], { encoding: "latin1" }).stdout ?? "";
  }
  return listed.match(/\d+/g)?.map(Number) ?? [];
}
