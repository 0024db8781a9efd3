/** From the compiler's diagnostics and outputs to ours. */
import type { Diagnostic } from "../../../../query/define.js";
import { CATEGORIES, portableMessage, SYMBOL_NUMBER, tagsOf } from "../../portable.js";
import type { Checked, Output } from "../../program.js";
import type { SortableDiagnostic } from "../rules.js";
import { ts, type TS } from "./api.js";
import { type Files, keyOf, paths } from "./files.js";

interface RawDiagnostic extends TS.Diagnostic {
  readonly canonicalHead?: { readonly code: number };
}

export function convert(
  raw: RawDiagnostic,
  keyOfFile: (name: string) => string,
): SortableDiagnostic {
  const { file, start = 0, length = 0, relatedInformation, canonicalHead } = raw;
  return {
    message: portableMessage(ts.flattenDiagnosticMessageText(raw.messageText, "\n"), paths),
    category: CATEGORIES[raw.category] ?? "error",
    code: raw.code,
    source: "TS",
    ...(file && { file: keyOfFile(file.fileName), ...spanIn(file, start, start + length) }),
    ...tagsOf(raw),
    ...(relatedInformation && {
      related: relatedInformation.map((part) => convert(part, keyOfFile)),
    }),
    ...(canonicalHead && { sortCode: canonicalHead.code }),
  };
}

/** A callback for the emitter that adds to `outputs`. The build information is tsc's own. */
export function collectInto(outputs: Output[]): TS.WriteFileCallback {
  return (name, text, withMark, _onError, _sources, data) => {
    if ((data as { buildInfo?: unknown } | undefined)?.buildInfo) return;
    const isLossy = /\.[cm]?ts$/.test(name) && SYMBOL_NUMBER.test(text);
    outputs.push({
      file: keyOf(name),
      text: (withMark ? "\uFEFF" : "") + text.toWellFormed(),
      ...(isLossy && { isLossy }),
    });
  };
}

/** Of a long span, only the first two lines and the last two are ever shown. */
function spanIn(
  file: TS.SourceFile,
  from: number,
  to: number,
): Pick<Diagnostic, "start" | "end" | "lines"> {
  const [start, end] = [from, to].map((at) => ts.getLineAndCharacterOfPosition(file, at));
  const starts = file.getLineStarts();
  const shown = [start!.line, start!.line + 1, end!.line - 1, end!.line].filter(
    (line) => line >= start!.line && line <= end!.line,
  );
  const lines = [...new Set(shown)]
    .toSorted((a, b) => a - b)
    .map((line) => ({ line, text: file.text.slice(starts[line], starts[line + 1]) }));
  return { start, end, lines };
}

export function resultOf(
  project: { readonly files: Files },
  diagnostics: readonly TS.Diagnostic[],
  outputs: Output[] = [],
): Checked {
  return { diagnostics: diagnostics.map((raw) => convert(raw, project.files.programKey)), outputs };
}
