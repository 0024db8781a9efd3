/** Hosts a front end that was declared with `defineFrontend`. */
import { fileHash, fileText } from "../files/inputs.js";
import { compareCodePoints } from "../files/observe.js";
import { decodeText } from "../files/text.js";
import type { Frontend } from "./define.js";
import type { Diagnostic } from "../query/define.js";
import { isError } from "../report/format.js";
import type { Host, Language, Outcome, Session, Task } from "./language.js";

export function languageOf(frontend: Frontend): Language {
  const queries = [...new Set([frontend.check, ...frontend.queries])];
  return {
    name: frontend.name,
    queries,
    checks: queries,
    fileOf: (key) => (typeof key === "string" ? key : undefined),
    isOrigin: (query, key, file) => query === fileHash.name && key === file,
    open: (host) => new CustomSession(frontend, host),
  };
}

class CustomSession implements Session {
  constructor(
    private readonly frontend: Frontend,
    private readonly host: Host,
  ) {}

  async run({ flags, emit }: Task, signal: AbortSignal): Promise<Outcome> {
    const { engine } = this.host;
    if (emit)
      throw new Error(`the ${this.frontend.name} front end only checks; it has nothing to build`);
    if (flags.length > 0)
      throw new Error(`the ${this.frontend.name} front end takes no ${flags[0]}`);
    await engine.settle();
    if (engine.table.graph.volatile.size > 0) engine.nextRevision();

    const texts = engine.table.kindFor(fileText);
    const before = texts.runs;
    const reported = await engine.diagnostics(this.frontend.check, undefined, { signal });
    this.host.countChecked(texts.runs - before);
    const diagnostics = reported
      .map((diagnostic) => this.located(diagnostic))
      .toSorted(inReadingOrder);
    const files = engine.keysOf(fileHash).filter((file) => this.host.disk.hash(file) !== null);
    return { diagnostics, exitCode: diagnostics.some(isError) ? 1 : 0, files: [files] };
  }

  private located(diagnostic: Diagnostic): Diagnostic {
    const { file, start, end = start, related } = diagnostic;
    const found = {
      ...diagnostic,
      ...(related && { related: related.map((part) => this.located(part)) }),
    };
    if (file === undefined) return found;
    const bytes = start && !diagnostic.lines ? this.host.disk.read(file) : undefined;
    const lines =
      bytes &&
      decodeText(bytes)
        .split(/\r\n?|\n/)
        .map((text, line) => ({ line, text }))
        .slice(start!.line, end!.line + 1);
    return { ...found, file: this.host.disk.paths.pathOf(file), ...(lines && { lines }) };
  }
}

function inReadingOrder(a: Diagnostic, b: Diagnostic): number {
  return (
    compareCodePoints(a.file ?? "", b.file ?? "") ||
    (a.start?.line ?? 0) - (b.start?.line ?? 0) ||
    (a.start?.character ?? 0) - (b.start?.character ?? 0) ||
    compareCodePoints(a.message, b.message)
  );
}
