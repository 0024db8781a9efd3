/** Checks files whose errors rest on a circle of variances, after the file that decides it for tsc. */
import type { Checked, Replayed } from "../../program.js";
import type { Replay } from "../order.js";
import { CheckedFiles } from "./checked-files.js";
import { resultOf } from "./convert.js";
import type { LoadedProject } from "./project.js";
import { withUseMarks } from "./use-marks.js";
import { VarianceCircles } from "./variance-circles.js";

export function replayVariances(
  project: LoadedProject,
  { files, members, resting }: Replay & { of: "variances" },
): Replayed {
  const program = project.twin();
  const visited = new CheckedFiles(project, program);
  const circles = new VarianceCircles(project, program.getTypeChecker().internals, visited);
  const checked = new Map<string, Checked | null>();
  withUseMarks(visited.marks, () => {
    for (const key of files) {
      const measured = new Set(circles.notesOn(undefined).map(([name]) => name));
      const isResting = resting.includes(key);
      if (!isResting && members.every((name) => measured.has(name))) continue;
      const file = program.getSourceFile(project.sourceFile(key)!.fileName)!;
      visited.check(file);
      checked.set(key, isResting ? resultOf(project, visited.diagnosticsOf(file)) : null);
    }
  });
  // Nothing here tells what else the wording of an error may depend on.
  return { checked, isExact: [...checked.values()].every((one) => !one?.diagnostics.length) };
}
