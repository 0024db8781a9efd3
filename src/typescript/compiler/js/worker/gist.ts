/** A gist is what two checkers agree on if only the members of their unions are in another order. */
import type { Output } from "../../program.js";
import { ts, type TS } from "./api.js";

export function gistOf(text: string): string {
  return (text.match(/[\p{L}\p{N}_$]+|\S/gu) ?? []).toSorted().join(" ");
}

export function gistOfError(
  error: TS.DiagnosticRelatedInformation & Partial<TS.Diagnostic>,
): string {
  const { file, start, code, messageText, relatedInformation = [] } = error;
  const text = gistOf(ts.flattenDiagnosticMessageText(messageText, " "));
  return [file?.fileName, start, code, text, ...relatedInformation.map(gistOfError)].join(" ");
}

/** The positions in a map follow the order of each union, so maps are left out. */
export function gistOfOutputs(outputs: readonly Output[]): string {
  return String(
    outputs.filter(({ file }) => !file.endsWith(".map")).map(({ text }) => gistOf(text)),
  );
}
