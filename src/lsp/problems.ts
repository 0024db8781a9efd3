/** The diagnostics of all projects as the editor should show them, by its own names for the files. */
import { hash } from "node:crypto";
import type { Diagnostic } from "vscode-languageserver/node";
import { toEditor } from "./convert.js";
import type { Documents } from "./documents.js";
import { Lines } from "./lines.js";
import type { Projects } from "./projects.js";

export interface FileProblems {
  readonly items: Diagnostic[];
  /** The same for the same items. */
  readonly resultId: string;
}

export const NO_PROBLEMS: FileProblems = problemsOf([]);

export class Problems {
  private readonly lines: Lines;
  private known: Map<string, FileProblems> | undefined;

  /** @param isTypeScript Other languages end lines as the editor does. */
  constructor(
    private readonly projects: Projects,
    private readonly documents: Documents,
    isTypeScript: boolean,
  ) {
    this.lines = new Lines(documents, isTypeScript);
  }

  /** Only the files that have some. */
  all(): ReadonlyMap<string, FileProblems> {
    return (this.known ??= this.gather());
  }

  of(file: string): FileProblems {
    return this.all().get(file) ?? NO_PROBLEMS;
  }

  /** @param mayTextsDiffer The diagnostics are of a new state of the files. */
  forget(mayTextsDiffer: boolean): void {
    this.known = undefined;
    if (!mayTextsDiffer) return;
    this.documents.forgetLinks();
    this.lines.forget();
  }

  /** A file that several projects hold, or one holds under two paths, gets each of its errors once. */
  private gather(): Map<string, FileProblems> {
    const { documents, lines } = this;
    const byFile = new Map<string, Map<string, Diagnostic>>();
    for (const project of this.projects.all()) {
      for (const [file, found] of project.diagnostics) {
        const items = found.map((one) => toEditor(one, documents, lines));
        for (const name of documents.namesOf(file)) {
          if (!byFile.has(name)) byFile.set(name, new Map());
          for (const item of items) byFile.get(name)!.set(JSON.stringify(item), item);
        }
      }
    }
    return new Map([...byFile].map(([file, items]) => [file, problemsOf([...items.values()])]));
  }
}

function problemsOf(items: Diagnostic[]): FileProblems {
  return { items, resultId: hash("sha1", JSON.stringify(items)) };
}
