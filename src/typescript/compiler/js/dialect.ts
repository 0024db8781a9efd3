/** Where the releases from 5.0 to 6.x differ in what their `tsc` does around the checker. */

export interface Dialect {
  /** Since 5.1, the pretty form leaves out the source of a file that appears to be binary. */
  readonly hidesBinarySource: boolean;
  /** Until 5.4: see `Rules`. */
  readonly emitMisplacesComments: boolean;
  /** Until 5.4: see `Rules`. */
  readonly emitWritesReferences: boolean;
  /** Until 5.5, `tsc -b` stops a project at its first kind of error, and skips all that refer to it. */
  readonly buildHaltsAtErrors: boolean;
  /** Until 5.5, a mismatch of two types is explained only the first time that it is reported. */
  readonly explainsMismatchOnce: boolean;
  /** Until 5.5, all files get the tslib of the first one that needs it. */
  readonly sharesOneTslib: boolean;
  /** Until 5.5. */
  readonly iterablesHaveOneParameter: boolean;
  /** Since 5.6. */
  readonly checksDeclarationsUnderNoEmit: boolean;
  /** Until 5.9, the root of the outputs is by default the folder that holds all sources. */
  readonly infersRootDir: boolean;
  /** Since 6.0. */
  readonly obeysForceColor: boolean;
  /** Since 6.0. */
  readonly isStrictByDefault: boolean;
}

export function dialectOf(version: string): Dialect {
  const [major = 0, minor = 0] = version.split(".").map(Number);
  const isAtLeast = (wantedMajor: number, wantedMinor: number): boolean =>
    major > wantedMajor || (major === wantedMajor && minor >= wantedMinor);
  return {
    hidesBinarySource: isAtLeast(5, 1),
    emitMisplacesComments: !isAtLeast(5, 5),
    emitWritesReferences: !isAtLeast(5, 5),
    buildHaltsAtErrors: !isAtLeast(5, 6),
    explainsMismatchOnce: !isAtLeast(5, 6),
    sharesOneTslib: !isAtLeast(5, 6),
    iterablesHaveOneParameter: !isAtLeast(5, 6),
    checksDeclarationsUnderNoEmit: isAtLeast(5, 6),
    infersRootDir: !isAtLeast(6, 0),
    obeysForceColor: isAtLeast(6, 0),
    isStrictByDefault: isAtLeast(6, 0),
  };
}
