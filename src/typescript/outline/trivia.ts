/** What may stand between two tokens, for patterns that spare a file its parse. */

/** Any character outside ASCII counts, since the compiler takes more of them for space than `\s` does. */
export const SPACE: string = String.raw`[\s\x80-\uffff]`;
export const COMMENT: string = String.raw`(?:/\*(?:[^*]|\*(?!/))*\*/|//.*(?!.))`;
export const SPACE_OR_COMMENT: string = `(?:${SPACE}|${COMMENT})`;
