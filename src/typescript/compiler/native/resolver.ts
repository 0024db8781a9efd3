/** Asks a program what its specifiers resolved to, and in which module format its files are. */
import path from "node:path";
import type { ResolvedModule } from "typescript/proto";
import { folded } from "../../../files/case.js";
import { withSlashes } from "../../../files/observe.js";
import type { ReferenceDirective } from "../../outline/model.js";
import { isPlainImport, requestKey } from "../../outline/module-request.js";
import { isDeclarationFile } from "../portable.js";
import {
  type FileImports,
  type ModuleFormat,
  moduleFormat,
  type Program,
  type Redirect,
  type Resolutions,
  type Resolved,
} from "../program.js";
import type { Connection, Handle } from "./connection.js";

/** What the resolver needs of a program. */
type Snapshot = Program & { readonly connection: Connection; readonly handle: Handle };

/** ESM, CommonJS and none: the likeliest first. */
const MODES = [99, 1, 0];

interface Question {
  readonly file: string;
  readonly specifier: string;
  /** A plain import has one mode in a file, so the first that answers is it. */
  readonly everyMode: boolean;
  /** Under this key its answer may serve other files too. */
  readonly sharedAs: string | undefined;
  answer?: Answer;
}

interface Answer {
  readonly byMode: [mode: number, ResolvedModule][];
  detail?: string;
}

/** What it keeps holds for as long as no path appears, disappears or changes its package.json. */
export class Resolver {
  /** Only of modules that were found: that none was may be the fault of the file that asked. */
  private readonly shared = new Map<string, Answer>();
  private readonly formats = new Map<string, ModuleFormat>();
  private turn: Promise<unknown> = Promise.resolve();

  resolve(
    program: Snapshot,
    wanted: readonly FileImports[],
    redirects: readonly Redirect[],
  ): Promise<Resolutions[]> {
    const result = this.turn.then(async () => {
      const questions = wanted.map((imports) => questionsOf(imports, redirects.length > 0));
      await Promise.all([
        this.answerAll(program, questions.flat()),
        this.askFormats(program, wanted),
      ]);
      const answers = questions.map((list) => list.map(({ answer }) => answer!));
      const distinct = new Set(answers.flat());
      const targets = await targetsOf(program, distinct, redirects);
      const found = new Map(Array.from(distinct, (one) => [one, resolved(program, one, targets)]));
      return wanted.map(({ file, requests }, i) => ({
        format: this.formats.get(neighbourhood(file)) ?? moduleFormat(undefined, undefined),
        modules: new Map(
          requests.map((request, j) => [requestKey(request), found.get(answers[i]![j]!)!]),
        ),
      }));
    });
    // The next turn must not hold on to this result.
    this.turn = Promise.allSettled([result]).then(() => {});
    return result;
  }

  /** First one question of each key, and then those that this has not answered. */
  private async answerAll(program: Snapshot, questions: readonly Question[]): Promise<void> {
    const unanswered = (): Question[] =>
      questions.filter((question) => !(question.answer ??= this.shared.get(question.sharedAs!)));
    const samples = new Map(
      unanswered().map((question) => [question.sharedAs ?? question, question]),
    );
    await this.ask(program, [...samples.values()]);
    await this.ask(program, unanswered());
  }

  private async ask(program: Snapshot, questions: readonly Question[]): Promise<void> {
    for (const question of questions) question.answer = { byMode: [] };
    let open = questions;
    for (const mode of MODES) {
      const params = open.map(({ file, specifier }) => ({
        ...program.handle,
        file: program.pathOf(file),
        moduleName: specifier,
        mode,
      }));
      const found = await program.connection.requestAll("getResolvedModule", params);
      open = open.filter(({ answer, everyMode, sharedAs }, i) => {
        const module = found[i];
        if (module?.resolvedFileName || module?.alternateResult)
          answer!.byMode.push([mode, module]);
        if (module?.resolvedFileName && sharedAs !== undefined) this.shared.set(sharedAs, answer!);
        return everyMode || answer!.byMode.length === 0;
      });
    }
  }

  private async askFormats(program: Snapshot, wanted: readonly FileImports[]): Promise<void> {
    const unknown = wanted
      .map(({ file }) => file)
      .filter((file) => !this.formats.has(neighbourhood(file)));
    const inProgram = new Set(unknown.length > 0 ? await program.files() : []);
    const samples = [
      ...new Map(
        unknown.filter((file) => inProgram.has(file)).map((file) => [neighbourhood(file), file]),
      ),
    ];
    const params = samples.map(([, file]) => ({ ...program.handle, file: program.pathOf(file) }));
    const answers = await program.connection.requestAll("getSourceFileMetadata", params);
    samples.forEach(([place], i) => {
      const metadata = answers[i];
      if (metadata)
        this.formats.set(place, moduleFormat(metadata.impliedNodeFormat, metadata.packageJsonType));
    });
  }
}

/**
 * A plain import is decided by the file's folder, its format, and the options that apply to it. A .d.ts
 * that a referenced project has written goes by that project's options, and so shares nothing.
 */
function questionsOf({ file, requests }: FileImports, hasReferences: boolean): Question[] {
  const special = new Set(
    requests.filter((request) => !isPlainImport(request)).map(({ specifier }) => specifier),
  );
  const place = hasReferences && isDeclarationFile(file) ? undefined : neighbourhood(file);
  return requests.map(({ specifier }) => {
    const everyMode = special.has(specifier);
    const sharedAs = everyMode || place === undefined ? undefined : `${place}\n${specifier}`;
    return { file, specifier, everyMode, sharedAs };
  });
}

/** The files of the program that a `/// <reference>` directive leads to, and any links on its way. */
export async function followReference(
  program: Snapshot,
  file: string,
  { kind, target }: ReferenceDirective,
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
    return answers
      .flatMap((answer) => [answer?.resolvedFileName, answer?.originalPath])
      .map((name) => (name ? program.keyOf(name) : ""));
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

/** Files of one folder and extension have one format. */
function neighbourhood(file: string): string {
  return `${path.posix.dirname(file)}/*${path.posix.extname(file)}`;
}

function resolved(
  program: Snapshot,
  answer: Answer,
  targets: ReadonlyMap<string, string>,
): Resolved {
  const files = answer.byMode.flatMap(([, module]) => targets.get(module.resolvedFileName) ?? []);
  const isIndirect = answer.byMode.some(
    ([, { originalPath, resolvedFileName: name }]) =>
      originalPath || (targets.has(name) && targets.get(name) !== program.keyOf(name)),
  );
  return {
    files: files.length > 1 ? [...new Set(files)] : files,
    detail: (answer.detail ??= detailOf(program, answer)),
    ...(isIndirect && { isIndirect }),
  };
}

function detailOf(program: Snapshot, { byMode }: Answer): string {
  const keyOf = (name?: string): string => (name ? program.keyOf(name) : "");
  const details = byMode.map(([mode, answer]) => [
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
  program: Snapshot,
  answers: Iterable<Answer>,
  redirects: readonly Redirect[],
): Promise<Map<string, string>> {
  const canonical = program.connection.isCaseSensitive ? (file: string): string => file : folded;
  const spellings = new Map((await program.files()).map((file) => [canonical(file), file]));
  const inProgram = (names: readonly string[]): string | undefined =>
    names.map((name) => spellings.get(canonical(program.keyOf(name)))).find(Boolean);
  const targets = new Map<string, string>();
  const others = new Set<string>();
  for (const { byMode } of answers) {
    for (const [, { resolvedFileName: name }] of byMode) {
      if (!name || targets.has(name)) continue;
      const candidates = [name, ...redirects.flatMap((redirect) => declarationFor(name, redirect))];
      const found = inProgram(candidates);
      if (found === undefined) others.add(name);
      else targets.set(name, found);
    }
  }

  const about = (file: string): Handle & { file: string } => ({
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
    const file = stem && inProgram([stem + extension, stem]);
    if (file) targets.set(alias, file);
    else if (stem) throw new Error(`cannot tell which file of the program ${alias} stands for`);
  });
  return targets;
}

function declarationFor(source: string, { from, to }: Redirect): string[] {
  if (!source.startsWith(`${from}/`)) return [];
  return [to + source.slice(from.length).replace(/\.([cm]?)[jt]sx?$/, ".d.$1ts")];
}
