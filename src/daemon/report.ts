/** From a front end's outcome to what a client is sent. */
import type { Report, RunParams, WireDiagnostic } from "../protocol/messages.js";
import type { Diagnostic } from "../query/define.js";
import { Formatter, isError } from "../report/format.js";
import type { Outcome } from "./frontend.js";

export function reportOf(
  outcome: Outcome,
  params: RunParams,
  cwd: string,
  filesChecked: number,
): Report {
  const { diagnostics, exitCode, files, notes = [], delegate } = outcome;
  const errors = diagnostics.filter(isError);
  const counts = {
    errors: errors.length,
    warnings: diagnostics.filter(({ category }) => category === "warning").length,
    files: files.length === 1 ? files[0]!.length : new Set(files.flat()).size,
    filesWithErrors: new Set(errors.flatMap(({ file }) => file ?? [])).size,
    filesChecked,
  };
  const report = {
    exitCode,
    counts,
    notes,
    delegate,
    diagnostics: params.diagnostics === false ? [] : diagnostics.map(toWire),
  };
  if (params.format === undefined) return report;

  // As in tsc, the project's own setting rules the summary and a watch's status lines alone.
  const inContext = params.format.endsWith("pretty");
  const pretty = (params.format.startsWith("auto-") ? outcome.pretty : undefined) ?? inContext;
  const formatter = new Formatter(cwd);
  const summary = pretty && !outcome.refused ? formatter.summary(diagnostics) : "";
  return {
    ...report,
    pretty,
    output: (inContext ? formatter.pretty(diagnostics) : formatter.plain(diagnostics)) + summary,
  };
}

export function toWire({
  message,
  category = "error",
  code,
  source,
  file,
  start,
  end,
  tags,
  related,
}: Diagnostic): WireDiagnostic {
  return { message, category, code, source, file, start, end, tags, related: related?.map(toWire) };
}
