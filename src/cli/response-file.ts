/** The words of an `@file` on tsc's command line. */
import fs from "node:fs";
import { decodeText } from "../files/text.js";

/** A quote counts only at the start of a word, and nothing escapes one. */
// oxlint-disable-next-line no-control-regex
const WORD = /"([^"]*)("?)|[^\0- ]+/g;

/** Undefined if the file cannot be read, or ends within quotes. */
export function wordsInFile(file: string): string[] | undefined {
  let text: string;
  try {
    text = decodeText(fs.readFileSync(file));
  } catch {
    return undefined;
  }
  const found = [...text.matchAll(WORD)];
  if (found.some(([, , closer]) => closer === "")) return undefined;
  return found.map(([word, quoted]) => quoted ?? word);
}
