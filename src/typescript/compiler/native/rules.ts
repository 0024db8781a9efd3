/** How the native `tsc` goes about its work. */
import { compareCodePoints } from "../../../files/observe.js";
import { REPLACEMENT } from "../../../files/text.js";
import { defaultPrinter } from "../../../report/printer.js";
import { compareSpans, type Rules } from "../rules.js";
import { causeOfFailedWrite } from "./write-errors.js";

export function nativeRules(ignoresCase: boolean): Rules {
  return { ...NATIVE_RULES, ignoresCase };
}

export const NATIVE_RULES: Omit<Rules, "ignoresCase"> = {
  isStrictByDefault: true,
  checksDeclarationsUnderNoEmit: true,
  configErrorsBlockEmit: true,
  emitAvoidsGlobalNames: false,
  emitMisplacesComments: false,
  emitWritesReferences: false,
  sortsTypesByPosition: () => true,
  buildsEmptyProjects: true,
  sortsErrorsOfSkipped: true,
  buildHaltsAtErrors: false,
  cycleSeparator: "\n",
  syntaxErrorsHideAll: () => true,
  dependsOnOrder: (results) =>
    results.some(([, { hasCircle, orderNotes }]) => hasCircle || orderNotes),
  needsReplay: () => false,
  restsOnOthers: () => false,
  wordingMayVary: () => false,
  // The API replaces such a byte, and tsc prints it as it is.
  inexactPart: ({ message }) =>
    message.includes(REPLACEMENT) ? "a byte in a message that is not UTF-8" : undefined,
  causeOfFailedWrite,
  compare: (a, b) =>
    compareCodePoints(a.file ?? "", b.file ?? "") || compareSpans(a, b) || a.code! - b.code!,
  exitCodeOfBuild: (projects) => Math.max(...projects.map(({ exitCode }) => exitCode)),
  printer: () => defaultPrinter,
};
