/** Ends the process with a command's exit code, or with the cause of its failure. */
import { UsageError } from "./arguments.js";
import { OutputClosed, remark } from "./terminal.js";

export function exitAfter(command: (argv: readonly string[]) => Promise<number>): void {
  command(process.argv.slice(2))
    .catch((error: Error) => {
      if (error instanceof OutputClosed) return 0;
      remark(error instanceof UsageError ? `${error.message}; see regreen --help` : error.message);
      return 1;
    })
    .then((exitCode) => {
      process.exitCode = exitCode;
      // Elsewhere, output is written at once, and the teardown of a large heap can be skipped.
      if (process.platform !== "win32") process.exit();
    });
}
