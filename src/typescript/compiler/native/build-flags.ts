/** Has tsc itself judge the flags that follow `-b`. Its API reads no such command line. */
import { execFile } from "node:child_process";
import { CompilerDied } from "../../../frontend/language.js";
import type { Diagnostic } from "../../../query/define.js";
import { termsOf, wordsOf } from "../../../protocol/tsc-flags.js";

const ERROR_LINE = /^error TS(\d+): (.*?)\r?$/gm;

/** It prints its errors or else its help, and builds nothing either way. */
export function errorsOfBuildFlags(
  executable: string,
  flags: readonly string[],
  cwd: string,
): Promise<Diagnostic[]> {
  const terms = termsOf(flags, true);
  const judged = wordsOf(terms.filter(({ name }) => name !== "help" && name !== "pretty"));
  // Ours come first, because the last flag may be waiting for a value.
  const args = ["-b", "--help", "--pretty", "false", ...judged];
  return new Promise((resolve, reject) =>
    execFile(executable, args, { cwd, windowsHide: true }, (failure, output) => {
      const errors = Array.from(output.matchAll(ERROR_LINE), ([, code, message]): Diagnostic => ({
        message: message!,
        code: Number(code),
        category: "error",
        source: "TS",
      }));
      if (failure && errors.length === 0) reject(new CompilerDied(failure.message));
      else resolve(errors);
    }),
  );
}
