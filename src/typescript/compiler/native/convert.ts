/** From the native compiler's diagnostics and outputs to ours. */
import type { Diagnostic as RawDiagnostic } from "typescript/proto";
import type { Disk } from "../../../files/disk.js";
import {
  decodeDistinctly,
  decodeText,
  ESCAPED_BYTE,
  isWellEncoded,
  REPLACEMENT,
} from "../../../files/text.js";
import type { Diagnostic } from "../../../query/define.js";
import { BUILT, CATEGORIES, portableMessage, tagsOf } from "../portable.js";
import type { Output } from "../program.js";

export type { RawDiagnostic };

export const LINE_BREAK: RegExp = /\r\n|[\n\r\u2028\u2029]/;

export function portable(
  raw: RawDiagnostic,
  disk: Disk,
  keyOf: (name: string) => string,
): Diagnostic {
  return {
    message: portableMessage(flatten(raw, 0), disk.paths),
    category: CATEGORIES[raw.category] ?? "error",
    code: raw.code,
    source: raw.source || "TS",
    ...(raw.fileName && {
      file: keyOf(raw.fileName),
      start: raw.startPosition,
      end: raw.endPosition,
      lines: withInvalidBytes(raw.sourceLines, disk, keyOf(raw.fileName)),
    }),
    ...tagsOf(raw),
    ...(raw.relatedInformation && {
      related: raw.relatedInformation.map((related) => portable(related, disk, keyOf)),
    }),
  };
}

/** The API replaces bytes that are not UTF-8, where tsc would write them as they are. */
export function outputOf(
  { fileName, text, sourceFileName }: { fileName: string; text: string; sourceFileName?: string },
  disk: Disk,
): Output {
  const isSpelledOut = (): boolean => {
    const bytes = sourceFileName ? disk.read(disk.paths.keyOf(sourceFileName)) : undefined;
    return bytes !== undefined && isWellEncoded(bytes) && decodeText(bytes).includes(REPLACEMENT);
  };
  const isLossy = text.includes(REPLACEMENT) && !isSpelledOut();
  return { file: disk.paths.keyOf(fileName), text, ...(isLossy && { isLossy }) };
}

/** tsc prints a line's bytes as they are, and its API replaces the invalid ones. */
function withInvalidBytes(
  lines: Diagnostic["lines"],
  disk: Disk,
  file: string,
): Diagnostic["lines"] {
  const mayHaveSome =
    lines?.some(({ text }) => text.includes(REPLACEMENT)) && !file.startsWith(BUILT);
  const bytes = mayHaveSome ? disk.read(file) : undefined;
  if (bytes === undefined) return lines;
  const all = decodeDistinctly(bytes, ESCAPED_BYTE).split(LINE_BREAK);
  return lines!.map(({ line, text }) => ({ line, text: all[line] ?? text }));
}

function flatten(raw: RawDiagnostic, depth: number): string {
  const chain = (raw.messageChain ?? []).map((next) => `\n${flatten(next, depth + 1)}`);
  return "  ".repeat(depth) + raw.text + chain.join("");
}
