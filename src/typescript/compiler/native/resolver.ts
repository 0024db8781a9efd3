/** Asks a program what its specifiers resolved to, and in which module format its files are. */
import path from "node:path";
import type { ResolvedModule } from "typescript/proto";
import { withSlashes } from "../../../files/observe.js";
import { specifierOf } from "../../outline/model.js";
import type { FileImports, Redirect, Resolutions, Resolved } from "../program.js";
import type { NativeProgram } from "./program.js";

/** ESM, CommonJS and none: the likeliest first. */
const MODES = [99, 1, 0];

interface Question {
  readonly file: string;
  readonly specifier: string;
  /** A plain import has one mode in a file, so the first that answers is it. */
  readonly everyMode: boolean;
  readonly answers: [mode: number, ResolvedModule][];
  detail?: string;
}

/** Answers hold for as long as no path appears, disappears or changes its package.json. */
export class Resolver {
  private readonly questions = new Map<string, Question>();
  private readonly formats = new Map<string, string>();
  private turn: Promise<unknown> = Promise.resolve();

  resolve(
    program: NativeProgram,
    wanted: readonly FileImports[],
    redirects: readonly Redirect[],
  ): Promise<Resolutions[]> {
    const result = this.turn.then(async () => {
      const [questions] = await Promise.all([
        this.ask(program, wanted),
        this.askFormats(program, wanted),
      ]);
      const targets = await targetsOf(program, questions.flat(), redirects);
      return wanted.map(({ file, specifiers }, i) => ({
        format: this.formats.get(neighbourhood(file))!,
        modules: new Map(
          specifiers.map((key, j) => [key, resolved(program, questions[i]![j]!, targets)]),
        ),
      }));
    });
    this.turn = result.catch(() => {});
    return result;
  }

  private async ask(program: NativeProgram, wanted: readonly FileImports[]): Promise<Question[][]> {
    const added = new Map<string, Question>();
    let open: Question[] = [];
    const questions = wanted.map(({ file, specifiers }) => {
      const special = new Set(specifiers.filter((key) => key.includes("\n")).map(specifierOf));
      const place = neighbourhood(file);
      return specifiers.map((key) => {
        const specifier = specifierOf(key);
        const everyMode = special.has(specifier);
        const id = `${everyMode ? file : place}\n${specifier}`;
        let question = added.get(id) ?? (everyMode ? undefined : this.questions.get(id));
        if (question === undefined) {
          added.set(id, (question = { file, specifier, everyMode, answers: [] }));
          open.push(question);
        }
        return question;
      });
    });
    for (const mode of MODES) {
      const params = open.map(({ file, specifier }) => ({
        ...program.handle,
        file: program.pathOf(file),
        moduleName: specifier,
        mode,
      }));
      const answers = await program.connection.requestAll("getResolvedModule", params);
      open = open.filter((question, i) => {
        if (answers[i]?.resolvedFileName) question.answers.push([mode, answers[i]]);
        return question.everyMode || question.answers.length === 0;
      });
    }
    for (const [id, question] of added) if (!question.everyMode) this.questions.set(id, question);
    return questions;
  }

  private async askFormats(program: NativeProgram, wanted: readonly FileImports[]): Promise<void> {
    const samples = new Map(wanted.map(({ file }) => [neighbourhood(file), file]));
    const open = [...samples].filter(([place]) => !this.formats.get(place));
    const params = open.map(([, file]) => ({ ...program.handle, file: program.pathOf(file) }));
    const answers = await program.connection.requestAll("getSourceFileMetadata", params);
    open.forEach(([place], i) => {
      const metadata = answers[i];
      this.formats.set(
        place,
        metadata ? `${metadata.impliedNodeFormat} ${metadata.packageJsonType}` : "",
      );
    });
  }
}

/** The files of the program that a `/// <reference>` directive leads to. */
export async function followReference(
  program: NativeProgram,
  file: string,
  kind: string,
  target: string,
): Promise<string[]> {
  const from = program.pathOf(file);
  if (kind === "types") {
    const params = MODES.map((mode) => ({
      ...program.handle,
      file: from,
      typeDirectiveName: target,
      mode,
    }));
    const answers = await program.connection.requestAll(
      "getResolvedTypeReferenceDirective",
      params,
    );
    return answers.map((answer) =>
      answer?.resolvedFileName ? program.keyOf(answer.resolvedFileName) : "",
    );
  }
  const named = withSlashes(path.resolve(path.dirname(from), target.replaceAll("\\", "/")));
  const candidates = ["", ".ts", ".tsx", ".d.ts", ".js", ".jsx"].map(
    (extension) => named + extension,
  );
  const known = await program.connection.requestAll(
    "getSourceFileMetadata",
    candidates.map((name) => ({ ...program.handle, file: name })),
  );
  return candidates.filter((_, i) => known[i]).map(program.keyOf);
}

/** Files of one folder and extension have one format, and resolve a plain import alike. */
function neighbourhood(file: string): string {
  return `${path.posix.dirname(file)}/*${path.posix.extname(file)}`;
}

function resolved(
  program: NativeProgram,
  question: Question,
  targets: ReadonlyMap<string, string>,
): Resolved {
  const files = question.answers.flatMap(
    ([, answer]) => targets.get(answer.resolvedFileName) ?? [],
  );
  question.detail ??= detailOf(program, question);
  return { files: files.length > 1 ? [...new Set(files)] : files, detail: question.detail };
}

function detailOf(program: NativeProgram, question: Question): string {
  const keyOf = (name?: string): string => (name ? program.keyOf(name) : "");
  const details = question.answers.map(([mode, answer]) => [
    mode,
    keyOf(answer.resolvedFileName),
    keyOf(answer.originalPath),
    keyOf(answer.alternateResult),
    answer.packageId?.name,
    answer.resolvedUsingTsExtension,
    answer.isExternalLibraryImport,
  ]);
  return details.join(";");
}

/**
 * The program's file for each resolved path. It is another one for a referenced project's source,
 * for a duplicate of a package, and for a name in another case where that makes no difference.
 */
async function targetsOf(
  program: NativeProgram,
  questions: readonly Question[],
  redirects: readonly Redirect[],
): Promise<Map<string, string>> {
  const inProgram = new Set(await program.files());
  const targets = new Map<string, string>();
  const others = new Set<string>();
  for (const { answers } of questions) {
    for (const [, { resolvedFileName: name }] of answers) {
      if (targets.has(name)) continue;
      const candidates = [name, ...redirects.flatMap((redirect) => declarationFor(name, redirect))];
      const found = candidates.map(program.keyOf).find((file) => inProgram.has(file));
      if (found === undefined) others.add(name);
      else targets.set(name, found);
    }
  }

  const about = (file: string): object & { file: string } & NativeProgram["handle"] => ({
    ...program.handle,
    file,
  });
  const known = await program.connection.requestAll(
    "getSourceFileMetadata",
    [...others].map(about),
  );
  const aliases = [...others].filter((_, i) => known[i]);
  const symbols = await program.connection.requestAll("getSymbolOfSourceFile", aliases.map(about));
  aliases.forEach((alias, i) => {
    // A module's symbol is named for its file, less the extension. A script has none, and no exports.
    const stem = symbols[i] && program.pathOf(program.keyOf(symbols[i].name.slice(1, -1)));
    const extension = /(\.d)?\.[^./]+$/.exec(alias)?.[0] ?? "";
    const file =
      stem && [stem + extension, stem].map(program.keyOf).find((key) => inProgram.has(key));
    if (file) targets.set(alias, file);
    else if (stem) throw new Error(`cannot tell which file of the program ${alias} stands for`);
  });
  return targets;
}

function declarationFor(source: string, { from, to }: Redirect): string[] {
  if (!source.startsWith(`${from}/`)) return [];
  return [to + source.slice(from.length).replace(/\.([cm]?)[jt]sx?$/, ".d.$1ts")];
}
