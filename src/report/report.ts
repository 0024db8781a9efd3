/** From a front end's outcome to what a client is sent. */
import type { Report, RunParams, WireDiagnostic } from "../protocol/messages.js";
import type { Diagnostic } from "../query/define.js";
import { isError } from "./format.js";
import { defaultPrinter } from "./printer.js";
import type { Outcome } from "../frontend/language.js";

export function reportOf(
  outcome: Outcome,
  params: RunParams,
  cwd: string,
  filesChecked: number,
): Report {
  const { diagnostics, exitCode, files, notes = [], delegate, uncached, inexact } = outcome;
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
    uncached,
    inexact,
    refused: outcome.refused,
    unwritten: outcome.unwritten,
    diagnostics: params.diagnostics === false ? [] : diagnostics.map(toWire),
  };
  const { format, terminal, projectAsTyped } = params;
  if (format === undefined) return report;
  const { printer = defaultPrinter } = outcome;
  return { ...report, ...printer(outcome, { format, cwd, terminal, projectAsTyped }) };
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
