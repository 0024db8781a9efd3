/**
 * An edited file will be red, so the checker may as well start on it while it is being outlined.
 * The program keeps the result for whoever asks, and an editor is told of the errors at once.
 */
import type { Checker } from "./compiler/checker.js";
import { isDeclarationFile } from "./compiler/portable.js";
import type { Project } from "./project/keys.js";

const MAX_FILES = 4;

/** @param isCurrent Whether the run that this is for is still under way. */
export async function checkEditsEarly(
  checker: Checker,
  project: Project,
  isCurrent: () => boolean,
): Promise<void> {
  const early = checker.updateEarly(project);
  if (early === undefined) return;
  const program = await early.program;
  const units = early.files
    .filter((file) => !isDeclarationFile(file))
    .map((file) => ({ file, size: 0 }));
  if (units.length > MAX_FILES) return;

  const [syntax, semantics] = await Promise.all([
    Promise.all(program.run("syntax", units, { counts: true })),
    Promise.all(program.run("semantics", units, { counts: true, inBackground: true })),
  ]);
  if (!isCurrent() || syntax.some(({ diagnostics }) => diagnostics.length > 0)) return;
  semantics.forEach(({ diagnostics }, i) => checker.announce(units[i]!.file, diagnostics));
}
