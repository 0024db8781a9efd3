/** How `tsc` from 5.0 to 6.x goes about its work. */
import { folded } from "../../../files/case.js";
import type { Diagnostic } from "../../../query/define.js";
import { isDeclarationFile, SYMBOL_NUMBER } from "../portable.js";
import { compareSpans, type Rules } from "../rules.js";
import { dialectOf } from "./dialect.js";
import { dependsOnOrder, replaysFor, restsOnOthers } from "./order.js";
import { printerFor } from "./printer.js";

/** An error that suggests a spelling is sorted as the plain one that it stands for. */
export type SortableDiagnostic = Diagnostic & { readonly sortCode?: number };

const INVALID_CHARACTER = 1127;

export function rulesFor(version: string, ignoresCase: boolean): Rules {
  const dialect = dialectOf(version);
  return {
    ignoresCase,
    isStrictByDefault: dialect.isStrictByDefault,
    checksDeclarationsUnderNoEmit: dialect.checksDeclarationsUnderNoEmit,
    configErrorsBlockEmit: false,
    syntaxErrorsHideAll: ({ noEmit, noEmitOnError }) => !noEmitOnError || noEmit === true,
    emitAvoidsGlobalNames: true,
    emitMisplacesComments: dialect.emitMisplacesComments,
    emitWritesReferences: dialect.emitWritesReferences,
    sortsTypesByPosition: ({ stableTypeOrdering }) => stableTypeOrdering === true,
    buildsEmptyProjects: false,
    sortsErrorsOfSkipped: false,
    buildHaltsAtErrors: dialect.buildHaltsAtErrors,
    cycleSeparator: "\r\n",
    compare: ignoresCase ? (a, b) => compare(inFoldedFile(a), inFoldedFile(b)) : compare,
    dependsOnOrder,
    needsReplay: (results) => replaysFor(results).length > 0,
    restsOnOthers,
    wordingMayVary: ({ message }) => dialect.explainsMismatchOnce || message.includes(" | "),
    inexactPart: (diagnostic, isBuild) => (isBuild ? sharedAmongProjects(diagnostic) : undefined),
    causeOfFailedWrite: ({ message }) => message,
    exitCodeOfBuild: (projects) => {
      if (projects.every(({ exitCode }) => exitCode === 0)) return 0;
      return projects.some(({ exitCode, wasCompiled }) => wasCompiled && exitCode === 0) ? 2 : 1;
    },
    printer: (run) => printerFor(dialect, run),
  };
}

/** tsc -b numbers the symbols of all projects in one run, and parses a .d.ts for the first one's target. */
function sharedAmongProjects({ message, code, file = "" }: Diagnostic): string | undefined {
  if (SYMBOL_NUMBER.test(message)) return "the number of a symbol in a message";
  const mayFitOtherTarget = code === INVALID_CHARACTER && isDeclarationFile(file);
  return mayFitOtherTarget ? "a character in a declaration file that ES5 lacks" : undefined;
}

function compare(a: SortableDiagnostic, b: SortableDiagnostic): number {
  return (
    compareUnits(a.file ?? "", b.file ?? "") ||
    compareSpans(a, b) ||
    (a.sortCode ?? a.code!) - (b.sortCode ?? b.code!) ||
    (a.file === undefined ? compareUnits(a.message, b.message) : 0)
  );
}

function inFoldedFile(diagnostic: Diagnostic): Diagnostic {
  return diagnostic.file ? { ...diagnostic, file: folded(diagnostic.file) } : diagnostic;
}

function compareUnits(a: string, b: string): number {
  return a === b ? 0 : a < b ? -1 : 1;
}
