/**
 * Until 5.5 the checker explains a mismatch of two types only the first time that it reports it.
 * Files without errors report nothing, so a new checker that is given just the files with errors,
 * in their order, words them as tsc does. That fails only if an earlier file makes the checker look
 * into one of them before its turn, as an import circle or a global can.
 */
import type { Checked, Replayed } from "../../program.js";
import { restsOnOthers } from "../order.js";
import { type SourceFile, ts, type TS } from "./api.js";
import { mayBeMismatch } from "./checked-files.js";
import { Checking } from "./checking.js";
import type { LoadedProject } from "./project.js";
import { isChecked } from "./skipped.js";
import { importsOf, reachedBeforeTheirTurn } from "./structure.js";
import { isUnderWrittenType } from "./units.js";

/** How much source may be checked beside the files with errors. */
const IMPORTS_BYTES = 50_000;

export function replayMismatches(project: LoadedProject, keys: readonly string[]): Replayed {
  const program = project.twin();
  const wanted = new Set(keys.map((key) => project.sourceFile(key)));
  const files = program.getSourceFiles().filter((file) => wanted.has(file));
  // Their imports have most of the types that they show, and so put more unions in tsc's order.
  let budget = IMPORTS_BYTES;
  const imported = [...new Set(files.flatMap((file) => importsOf(program, file)))].filter(
    (file) => isChecked(program, file) && !wanted.has(file) && (budget -= file.text.length) >= 0,
  );
  const visited = new Set([...files, ...imported]);
  const checking = new Checking(project, program);
  const results = new Map<string, Checked>();
  for (const file of program.getSourceFiles().filter((source) => visited.has(source))) {
    // The first copy of a package answers for a duplicate.
    if (file.redirectInfo) continue;
    const result = checking.run("semantics", file);
    if (wanted.has(file)) results.set(project.files.programKey(file.fileName), result);
  }

  const reports = files
    .flatMap((file) => program.getTypeChecker().getDiagnostics(file))
    .filter(mayBeMismatch);
  // The file that decides those may have been left out.
  if ([...results].some(restsOnOthers)) return { checked: results, isExact: false };
  if (reports.length < 2 || !reports.some(isExplained)) return { checked: results, isExact: true };
  const early = reachedBeforeTheirTurn(program);
  const mayComeEarly = ({ file, start }: TS.Diagnostic): boolean =>
    early.has(file as SourceFile) && !isUnderWrittenType(ts.getTokenAtPosition(file!, start!));
  return { checked: results, isExact: !reports.some(mayComeEarly) };
}

/** 2739 to 2741 list the missing properties, in place of the plain error. */
function isExplained({ messageText, code }: TS.Diagnostic): boolean {
  return typeof messageText !== "string" || (code >= 2739 && code <= 2741);
}
