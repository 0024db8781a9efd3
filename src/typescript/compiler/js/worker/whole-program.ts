/** Checks and emits a project in one piece, with the very functions that tsc calls. */
import type { WholeProgram } from "../../compiler.js";
import type { Output } from "../../program.js";
import { dialectOf } from "../dialect.js";
import { ts, type TS } from "./api.js";
import { parseConfig } from "./config.js";
import { collectInto, convert } from "./convert.js";
import type { Files } from "./files.js";
import { createHost } from "./host.js";
import type { LoadedProject } from "./project.js";
import { UseMarks, withUseMarks } from "./use-marks.js";

export function checkWhole({ parts, sources }: LoadedProject, files: Files): WholeProgram {
  const parsed = parseConfig(parts, files)!;
  const { options } = parsed;
  const outputs: Output[] = [];
  const host = { ...createHost(parts, parsed, files, sources), writeFile: collectInto(outputs) };
  const configFileParsingDiagnostics = ts.getConfigFileParsingDiagnostics(parsed);
  const plain = ts.createProgram({
    rootNames: parsed.fileNames,
    options,
    projectReferences: parsed.projectReferences,
    host,
    configFileParsingDiagnostics,
  });
  const isBuild = parts.mode === "references";
  const program =
    isBuild || options.incremental || options.composite
      ? ts.createEmitAndSemanticDiagnosticsBuilderProgram(
          plain,
          host,
          undefined,
          configFileParsingDiagnostics,
        )
      : plain;

  const halts = isBuild && dialectOf(ts.version).buildHaltsAtErrors;
  const { diagnostics, emitSkipped } = withUseMarks(new UseMarks(), () => {
    const early = halts ? firstErrors(program) : [];
    if (early.length > 0) return { diagnostics: early, emitSkipped: true };
    const { diagnostics: all, emitResult } = ts.emitFilesAndReportErrors(program, () => {});
    return { diagnostics: all, emitSkipped: emitResult.emitSkipped };
  });
  const isHeldBack = halts
    ? diagnostics.length > 0
    : options.noEmitOnError && emitSkipped && outputs.length === 0;
  return {
    diagnostics: diagnostics.map((raw) => convert(raw, files.programKey)),
    outputs: options.noEmit || isHeldBack ? undefined : outputs,
    emitSkipped,
  };
}

/** What a build that halts at errors looks for before it emits, in the order in which it prints them. */
function firstErrors(program: TS.Program | TS.BuilderProgram): readonly TS.Diagnostic[] {
  const found = [
    ...program.getConfigFileParsingDiagnostics(),
    ...program.getOptionsDiagnostics(),
    ...program.getGlobalDiagnostics(),
    ...program.getSyntacticDiagnostics(),
  ];
  return found.length > 0 ? found : program.getSemanticDiagnostics();
}
