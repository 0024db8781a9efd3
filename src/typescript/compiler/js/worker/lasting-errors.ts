/** Some errors leave a mark in the checker that changes what later files get, even if they are never shown. */
import { CIRCULAR } from "../../order-codes.js";
import type { Program, SourceFile } from "./api.js";
import { isChecked } from "./skipped.js";

const RAISED_ONCE = new Set([
  // A helper that tslib lacks is reported for the first file that needs it.
  2343, 2354, 2807,
  // A top level that is too large for flow analysis turns that off for all later files.
  2563,
  // What an iterator yields is kept with its type, and a fault is reported only while that is worked out.
  2489,
  2490, 2519, 2547, 2767, 2768,
  // The same goes for what a union of promises gives.
  1058, 1062, 1320, 1321, 1322,
]);

/** For one checker. */
export class LastingErrors {
  hasAny = false;

  /** For before the checker is asked anything. */
  constructor(program: Program) {
    const checker = program.getTypeChecker().internals;
    const { diagnostics, getResolvedTypeParameterDefault: defaultOf } = checker;
    const { add } = diagnostics;
    diagnostics.add = (error) => {
      // A circle is broken where it is entered. In a file that is checked, that file's result says so.
      this.hasAny ||=
        RAISED_ONCE.has(error.code) ||
        (CIRCULAR.has(error.code) && !!error.file && !isChecked(program, error.file as SourceFile));
      add(error);
    };
    // This circle is not reported where it is found, but by the check of its file.
    checker.getResolvedTypeParameterDefault = (typeParameter) => {
      const type = defaultOf(typeParameter);
      this.hasAny ||= type === checker.circularConstraintType;
      return type;
    };
  }
}
