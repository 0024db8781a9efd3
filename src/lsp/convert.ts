/** From the daemon's diagnostics to the editor's. Both count in UTF-16 code units. */
import {
  type Diagnostic,
  DiagnosticSeverity,
  DiagnosticTag,
  type Range,
} from "vscode-languageserver/node";
import type { WireDiagnostic } from "../protocol/messages.js";
import type { Documents } from "./documents.js";
import type { Lines } from "./lines.js";

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  message: DiagnosticSeverity.Information,
  suggestion: DiagnosticSeverity.Hint,
};
const TAGS = { unnecessary: DiagnosticTag.Unnecessary, deprecated: DiagnosticTag.Deprecated };

export function toEditor(found: WireDiagnostic, documents: Documents, lines: Lines): Diagnostic {
  const { message, category, code, tags, related = [] } = found;
  const relatedInformation = related
    .filter(({ file }) => file !== undefined)
    .map((part) => ({
      location: {
        uri: documents.uriOf(documents.namesOf(part.file!)[0]!),
        range: rangeOf(part, lines),
      },
      message: part.message,
    }));
  return {
    range: rangeOf(found, lines),
    severity: SEVERITIES[category],
    code,
    source: "regreen",
    message,
    tags: tags?.map((tag) => TAGS[tag]),
    relatedInformation: relatedInformation.length > 0 ? relatedInformation : undefined,
  };
}

function rangeOf(found: WireDiagnostic, lines: Lines): Range {
  const { file, start = { line: 0, character: 0 }, end = start } = found;
  return file === undefined
    ? { start, end }
    : { start: lines.toEditor(file, start), end: lines.toEditor(file, end) };
}
