/** Prints diagnostics byte for byte as TypeScript 7 does. */
import path from "node:path";
import { folded } from "../files/case.js";
import { compareCodePoints, withSlashes } from "../files/observe.js";
import type { Diagnostic } from "../query/define.js";
import { type LineStyle, snippet } from "./snippet.js";
import { COLOURS, CYAN, GREY, styled, YELLOW } from "./styles.js";

export const BINARY_FILE = 1490;
/** White space as Go knows it, which is not quite JavaScript's. */
const SPACE = /[\t-\r \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]/;

const LINES: LineStyle = {
  trimEnd,
  underline: (shown, from, to = shown.length, isEmptySpan) =>
    " ".repeat(from) + "~".repeat(isEmptySpan ? 1 : Math.max(0, to - from)),
};

export function isError({ category = "error" }: Diagnostic): boolean {
  return category === "error";
}

export class Formatter {
  protected readonly afterTable: string = "\n";
  private readonly names = new Map<string, string>();

  constructor(
    private readonly cwd: string,
    private readonly ignoresCase = false,
  ) {}

  plain(diagnostics: readonly Diagnostic[]): string {
    let text = "";
    for (const diagnostic of diagnostics) {
      const { file, start, category = "error", message } = diagnostic;
      if (file !== undefined)
        text += `${this.relative(file)}${start ? `(${start.line + 1},${start.character + 1})` : ""}: `;
      text += `${category}${label(diagnostic)}: ${message}\n`;
    }
    return text;
  }

  pretty(diagnostics: readonly Diagnostic[]): string {
    let text = "";
    for (const diagnostic of diagnostics) {
      const { file, category = "error", code, related = [] } = diagnostic;
      text += this.headline(diagnostic);
      if (file !== undefined && code !== BINARY_FILE)
        text += `\n${snippet(diagnostic, LINES, COLOURS[category], "")}\n`;
      for (const part of related) {
        if (part.file !== undefined)
          text += `\n  ${this.location(part)} - ${part.message}${snippet(part, LINES, CYAN, "    ")}`;
        text += "\n";
      }
      text += "\n";
    }
    return text;
  }

  summary(diagnostics: readonly Diagnostic[]): string {
    const errors = diagnostics.filter(isError);
    const files = [...this.errorsByFile(errors)].toSorted(([a], [b]) => compareCodePoints(a, b));
    const width = files.reduce(
      (widest, [, { count }]) => Math.max(widest, String(count).length),
      "Errors".length,
    );
    const rows = files.map(([file, { line, count }]) => ({
      count: String(count).padStart(width),
      place: this.relative(file) + styled(GREY, `:${line}`),
    }));
    return this.summaryOf(errors.length, rows, "Errors".padStart(width));
  }

  /** With the line of each file's first error. */
  protected errorsByFile(
    errors: readonly Diagnostic[],
  ): Map<string, { line: number; count: number }> {
    const byFile = new Map<string, { line: number; count: number }>();
    for (const { file, start } of errors) {
      if (file === undefined) continue;
      if (!byFile.has(file)) byFile.set(file, { line: (start?.line ?? 0) + 1, count: 0 });
      byFile.get(file)!.count++;
    }
    return byFile;
  }

  protected summaryOf(
    errors: number,
    rows: readonly { count: string; place: string }[],
    heading: string,
  ): string {
    if (errors === 0) return "";
    const found = `\nFound ${errors} error${errors === 1 ? "" : "s"}`;
    if (rows.length === 0) return `${found}.\n\n`;
    if (rows.length === 1)
      return `${found} in ${errors > 1 ? "the same file, starting at: " : ""}${rows[0]!.place}\n\n`;
    const table = rows.map(({ count, place }) => `${count}  ${place}\n`);
    return `${found} in ${rows.length} files.\n\n${heading}  Files\n${table.join("")}${this.afterTable}`;
  }

  protected headline(diagnostic: Diagnostic): string {
    const { file, category = "error", message } = diagnostic;
    const place = file === undefined ? "" : `${this.location(diagnostic)} - `;
    return (
      place + styled(COLOURS[category], category) + styled(GREY, `${label(diagnostic)}: `) + message
    );
  }

  protected location({ file, start }: Diagnostic): string {
    const numbers = start
      ? [start.line + 1, start.character + 1].map((n) => styled(YELLOW, n))
      : [];
    return [styled(CYAN, this.relative(file!)), ...numbers].join(":");
  }

  protected relative(file: string): string {
    let name = this.names.get(file);
    if (name === undefined) {
      const from = this.ignoresCase ? spelledAs(file, withSlashes(this.cwd)) : this.cwd;
      this.names.set(file, (name = withSlashes(path.relative(from, file))));
    }
    return name;
  }
}

/** The folder, with the file's spelling of each part that they share. */
function spelledAs(file: string, folder: string): string {
  const parts = file.split("/");
  const respelled = (own: string, i: number): string =>
    folded(own) === folded(parts[i] ?? "") ? parts[i]! : own;
  return folder.split("/").map(respelled).join("/");
}

function label({
  source = "",
  code = "" as const,
}: Omit<Diagnostic, "code"> & { code?: number | "" }): string {
  return source || code !== "" ? ` ${source}${code}` : "";
}

function trimEnd(line: string): string {
  let length = line.length;
  while (length > 0 && SPACE.test(line[length - 1]!)) length--;
  return line.slice(0, length);
}
