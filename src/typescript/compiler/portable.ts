/** From the checker's diagnostics and options to ours, which hold no trace of where the project lies. */
import path from "node:path";
import type { Diagnostic as RawDiagnostic } from "typescript/proto";
import type { Disk } from "../../files/disk.js";
import type { Paths } from "../../files/paths.js";
import { decodeDistinctly, ESCAPED_BYTE, REPLACEMENT } from "../../files/text.js";
import type { Diagnostic } from "../../query/define.js";

export type { RawDiagnostic };

/** Stands for the project's root in a message or an option. */
export const ROOT = "\u0000";
export const LIBS = "<lib>";
/** Begins the key of a declaration file that a referenced project would write. */
export const BUILT = "<built>/";

export const LINE_BREAK: RegExp = /\r\n|[\n\r\u2028\u2029]/;

const CATEGORIES = ["warning", "error", "suggestion", "message"] as const;

export function withoutBuilt(file: string): string {
  return file.startsWith(BUILT) ? file.slice(BUILT.length) : file;
}

export function portable(
  raw: RawDiagnostic,
  disk: Disk,
  keyOf: (name: string) => string,
): Diagnostic {
  const tags = [
    ...(raw.reportsUnnecessary ? (["unnecessary"] as const) : []),
    ...(raw.reportsDeprecated ? (["deprecated"] as const) : []),
  ];
  return {
    message: flatten(raw, 0).replaceAll(`${disk.paths.root}/`, `${ROOT}/`),
    category: CATEGORIES[raw.category] ?? "error",
    code: raw.code,
    source: raw.source || "TS",
    ...(raw.fileName && {
      file: keyOf(raw.fileName),
      start: raw.startPosition,
      end: raw.endPosition,
      lines: withInvalidBytes(raw.sourceLines, disk, keyOf(raw.fileName)),
    }),
    ...(tags.length > 0 && { tags }),
    ...(raw.relatedInformation && {
      related: raw.relatedInformation.map((related) => portable(related, disk, keyOf)),
    }),
  };
}

/** The inverse of `portable`: absolute paths, for this place. */
export function located(diagnostic: Diagnostic, paths: Paths): Diagnostic {
  const { file, message, related } = diagnostic;
  return {
    ...diagnostic,
    message: message.replaceAll(`${ROOT}/`, () => `${paths.root}/`),
    ...(file !== undefined && { file: paths.pathOf(withoutBuilt(file)) }),
    ...(related && { related: related.map((part) => located(part, paths)) }),
  };
}

export function portableOptions<T>(options: T, paths: Paths): T {
  return mapStrings(options, (text) => {
    const isNormal = path.isAbsolute(text) && paths.pathOf(paths.keyOf(text)) === text;
    return isNormal ? ROOT + paths.keyOf(text) : text;
  });
}

export function locatedOptions<T>(options: T, paths: Paths): T {
  return mapStrings(options, (text) =>
    text.startsWith(ROOT) ? paths.pathOf(text.slice(1)) : text,
  );
}

function mapStrings<T>(data: T, map: (text: string) => string): T {
  return JSON.parse(JSON.stringify(data), (_, part) =>
    typeof part === "string" ? map(part) : part,
  );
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
