/** Why a file cannot be written, in the words of Go. */
import path from "node:path";
import { stampOf } from "../../../files/observe.js";

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: "permission denied",
  EISDIR: "is a directory",
  ENOSPC: "no space left on device",
  ENOTDIR: "not a directory",
  EPERM: "operation not permitted",
  EROFS: "read-only file system",
};

export function causeOfFailedWrite(error: NodeJS.ErrnoException, file: string): string | undefined {
  const { code = "", syscall, path: subject = file } = error;
  if (process.platform === "win32" || !Object.hasOwn(CAUSES, code)) return undefined;
  if (code !== "ENOTDIR") return `${syscall} ${subject}: ${CAUSES[code]}`;
  let obstacle = path.dirname(file);
  while (stampOf(obstacle).kind === null) obstacle = path.dirname(obstacle);
  return `mkdir ${obstacle}: ${CAUSES[code]}`;
}
