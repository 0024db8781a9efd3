/** Prints diagnostics byte for byte as `tsc` from 5.0 to 6.x does, without loading it. */
import { EOL } from "node:os";
import path from "node:path";
import { withSlashes } from "../../../files/observe.js";
import type { Diagnostic } from "../../../query/define.js";
import { BINARY_FILE, Formatter, isError } from "../../../report/format.js";
import type { Printer, PrintOptions } from "../../../report/printer.js";
import { type LineStyle, snippet } from "../../../report/snippet.js";
import { COLOURS, CYAN, GREY, styled } from "../../../report/styles.js";
import type { PrintedRun } from "../rules.js";
import type { Dialect } from "./dialect.js";

const LINES: LineStyle = {
  trimEnd: (line) => line.trimEnd(),
  underline: (shown, from, to) =>
    shown.slice(0, from).replace(/\S/g, " ") + "~".repeat(shown.slice(from, to).length),
};

export function printerFor(dialect: Dialect, { configPath, isBuild }: PrintedRun): Printer {
  return (answer, options) => {
    const pretty = isPretty(dialect, answer.pretty, options);
    const configName = (isBuild ? undefined : asTyped(configPath, options)) ?? configPath;
    const formatter = new JsFormatter(
      options.cwd,
      answer.ignoresCase,
      dialect,
      configPath,
      configName,
    );
    // Why a file is included is told with the configuration's name, as it was typed.
    const diagnostics = answer.diagnostics.map((diagnostic) => ({
      ...diagnostic,
      message: diagnostic.message.replaceAll(`' in '${configPath}'`, () => `' in '${configName}'`),
    }));

    const inContext = pretty && (isBuild || !answer.refused);
    let output = inContext ? formatter.pretty(diagnostics) : formatter.plain(diagnostics);
    output = withLineEnds(output);
    if (pretty && !answer.refused) {
      // The summary of a build counts its errors, and names no file.
      output += formatter.summary(
        isBuild ? diagnostics.map(({ message, category }) => ({ message, category })) : diagnostics,
      );
    }
    return { pretty, output: output.toWellFormed() };
  };
}

function withLineEnds(text: string): string {
  return text.replace(/(?<!\r)\n/g, EOL);
}

function isPretty(
  { obeysForceColor }: Dialect,
  configured: boolean | undefined,
  { format, terminal }: PrintOptions,
): boolean {
  if (!format.startsWith("auto-")) return format === "pretty";
  if (configured !== undefined || terminal === undefined)
    return configured ?? format === "auto-pretty";
  return !terminal.noColor && (terminal.isTTY || (obeysForceColor && terminal.forceColor));
}

function asTyped(configPath: string, { cwd, projectAsTyped }: PrintOptions): string | undefined {
  if (projectAsTyped === undefined) return undefined;
  const namesFile = withSlashes(path.resolve(cwd, projectAsTyped)) === configPath;
  return withSlashes(path.join(projectAsTyped, namesFile ? "" : "tsconfig.json"));
}

class JsFormatter extends Formatter {
  protected override readonly afterTable: string = "";

  constructor(
    cwd: string,
    ignoresCase: boolean | undefined,
    private readonly dialect: Dialect,
    private readonly configPath: string,
    private readonly configName: string,
  ) {
    super(cwd, ignoresCase);
  }

  override pretty(diagnostics: readonly Diagnostic[]): string {
    let text = "";
    for (const diagnostic of diagnostics) {
      const { file, category = "error", code, related } = diagnostic;
      text += this.headline(diagnostic);
      if (file !== undefined && (code !== BINARY_FILE || !this.dialect.hidesBinarySource))
        text += `\n${snippet(diagnostic, LINES, COLOURS[category], "")}`;
      if (related) text += "\n";
      for (const part of related ?? []) {
        if (part.file !== undefined)
          text += `\n  ${this.location(part)}${snippet(part, LINES, CYAN, "    ")}`;
        text += `\n    ${part.message}`;
      }
      text += "\n\n";
    }
    return text;
  }

  override summary(diagnostics: readonly Diagnostic[]): string {
    const errors = diagnostics.filter(isError);
    const rows = [...this.errorsByFile(errors)].map(([file, { line, count }]) => {
      // tsc counts digits by a logarithm, which comes out one short for 1000.
      const digits = Math.floor(Math.log(count) * Math.LOG10E + 1);
      return {
        count: " ".repeat(Math.max(0, "Errors".length - digits)) + count,
        place: this.relative(file) + styled(GREY, `:${line}`),
      };
    });
    // The lines of the table end alike on every system.
    return this.summaryOf(errors.length, rows, "Errors").replace(/^\n.*\n\n/, withLineEnds);
  }

  protected override relative(file: string): string {
    const isTyped = file === this.configPath && !path.isAbsolute(this.configName);
    return isTyped ? this.configName : super.relative(file);
  }
}
