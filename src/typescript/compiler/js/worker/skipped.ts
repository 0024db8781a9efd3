/** Which files tsc checks. */
import { type Program, type SourceFile, ts } from "./api.js";

/** The checker itself passes over it, and so may be asked for the errors that others have led it to there. */
export function isSkipped(program: Program, file: SourceFile): boolean {
  return ts.skipTypeChecking(file, program.getCompilerOptions(), program);
}

/** Until 5.4 tsc never asks about a file that has opted out, but the checker would check it if we did. */
export function hasOptedOut(program: Program, file: SourceFile): boolean {
  const isJavaScript = (file.flags & ts.NodeFlags.JavaScriptFile) !== 0;
  const isWanted =
    file.checkJsDirective?.enabled ??
    !(isJavaScript && program.getCompilerOptions().checkJs === false);
  return !isWanted && !isSkipped(program, file);
}

export function isChecked(program: Program, file: SourceFile): boolean {
  return !isSkipped(program, file) && !hasOptedOut(program, file);
}
