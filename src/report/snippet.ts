/** The source lines of a diagnostic, with its span underlined. */
import type { Diagnostic } from "../query/define.js";
import { INVERSE, styled } from "./styles.js";

/** How one compiler shows a line. */
export interface LineStyle {
  trimEnd(line: string): string;
  /** @param to Undefined if the span goes on in the next line. */
  underline(shown: string, from: number, to: number | undefined, isEmptySpan: boolean): string;
}

export function snippet(
  { start, end = start, lines }: Diagnostic,
  style: LineStyle,
  colour: string,
  indent: string,
): string {
  if (!start || !end || !lines) return "";
  const isEmpty = start.line === end.line && start.character === end.character;
  const isLong = end.line - start.line >= 4;
  const width = Math.max(isLong ? 3 : 0, String(end.line + 1).length);
  const gutter = (mark: string | number): string =>
    `\n${indent}${styled(INVERSE, String(mark).padStart(width))} `;

  let text = "";
  for (const { line, text: source } of lines) {
    if (isLong && line > start.line + 1 && line < end.line - 1) continue;
    if (isLong && line === end.line - 1) text += gutter("...");
    const shown = style.trimEnd(source).replaceAll("\t", " ");
    const from = line === start.line ? start.character : 0;
    const to = line === end.line ? end.character : undefined;
    text +=
      gutter(line + 1) +
      shown +
      gutter("") +
      styled(colour, style.underline(shown, from, to, isEmpty));
  }
  return text;
}
