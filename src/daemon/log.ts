/** The daemon's log: one file and its predecessor, so it never takes more than twice the limit. */
import fs from "node:fs";
import path from "node:path";

const MAX_BYTES = 512 << 10;
const MAX_LINE = 4000;

export function logFileIn(cacheDir: string): string {
  return path.join(cacheDir, "daemon.log");
}

export function appendLog(file: string, message: string): void {
  try {
    if ((fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0) > MAX_BYTES)
      fs.renameSync(file, `${file}.old`);
    fs.appendFileSync(file, `${new Date().toISOString()} ${message.slice(0, MAX_LINE)}\n`, {
      mode: 0o600,
    });
  } catch {
    // A full or missing folder must not stop an answer.
  }
}
