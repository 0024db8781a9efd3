/** From an answer to the text that its compiler would print. */
import type { RunParams } from "../protocol/messages.js";
import type { Diagnostic } from "../query/define.js";
import { Formatter } from "./format.js";

export interface Answer {
  /** In the order of printing, with absolute paths. */
  readonly diagnostics: readonly Diagnostic[];
  /** What the project's configuration says of pretty output. */
  readonly pretty?: boolean | undefined;
  /** Whether a path is taken to lie in the current folder whatever the case of either. */
  readonly ignoresCase?: boolean;
  /** No summary follows these diagnostics: the work never began. */
  readonly refused?: boolean;
}

export interface PrintOptions extends Pick<RunParams, "terminal" | "projectAsTyped"> {
  readonly format: NonNullable<RunParams["format"]>;
  readonly cwd: string;
}

/** `pretty` says whether the summary is, and a watch's status lines should be. */
export type Printer = (
  answer: Answer,
  options: PrintOptions,
) => { output: string; pretty: boolean };

/** As TypeScript 7 prints, where the project's own setting rules the summary and the status lines alone. */
export const defaultPrinter: Printer = (
  { diagnostics, pretty: configured, refused, ignoresCase },
  { format, cwd },
) => {
  const inContext = format.endsWith("pretty");
  const pretty = (format.startsWith("auto-") ? configured : undefined) ?? inContext;
  const formatter = new Formatter(cwd, ignoresCase);
  const summary = pretty && !refused ? formatter.summary(diagnostics) : "";
  const output = inContext ? formatter.pretty(diagnostics) : formatter.plain(diagnostics);
  return { pretty, output: output + summary };
};
