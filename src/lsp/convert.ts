/** From the daemon's diagnostics to the editor's. Both count in UTF-16 code units. */
import { pathToFileURL } from "node:url";
import {
  type Diagnostic,
  DiagnosticSeverity,
  DiagnosticTag,
  type Range,
} from "vscode-languageserver/node";
import type { WireDiagnostic } from "../protocol/messages.js";

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  message: DiagnosticSeverity.Information,
  suggestion: DiagnosticSeverity.Hint,
};
const TAGS = { unnecessary: DiagnosticTag.Unnecessary, deprecated: DiagnosticTag.Deprecated };

export function toEditor(diagnostic: WireDiagnostic): Diagnostic {
  const { message, category, code, tags, related = [] } = diagnostic;
  const relatedInformation = related
    .filter(({ file }) => file !== undefined)
    .map((part) => ({
      location: { uri: pathToFileURL(part.file!).href, range: rangeOf(part) },
      message: part.message,
    }));
  return {
    range: rangeOf(diagnostic),
    severity: SEVERITIES[category],
    code,
    source: "regreen",
    message,
    tags: tags?.map((tag) => TAGS[tag]),
    relatedInformation: relatedInformation.length > 0 ? relatedInformation : undefined,
  };
}

function rangeOf({ start = { line: 0, character: 0 }, end = start }: WireDiagnostic): Range {
  return { start, end };
}
