/** One project's program, from one edit to the next. */
import path from "node:path";
import { foldersAbove } from "../../../../files/paths.js";
import { withoutBuilt } from "../../portable.js";
import type { ProjectParts } from "../../settings.js";
import type { Load, Update } from "../messages.js";
import { type Program, type SourceFile, ts, type TS } from "./api.js";
import { parseConfig } from "./config.js";
import { Files, keyOf, paths, type Witness } from "./files.js";
import { createHost } from "./host.js";
import { SourceFiles } from "./source-files.js";

const COMPLETELY_REUSED = 2;
const NOT_REUSABLE = Symbol("the program's structure has changed");

export class LoadedProject {
  readonly parts: ProjectParts;
  readonly files: Files;
  readonly sources: SourceFiles;
  program: Program;
  state: number;
  /** See `Survey`. It is taken at the load, since the checker adds to the compiler's table of links. */
  otherPaths: readonly (readonly string[])[] = [];
  /** Until 5.4, two packages of types with one name are an error if their texts differ. */
  comparesTexts = false;
  private readonly request: TS.CreateProgramOptions & { readonly host: TS.CompilerHost };

  /** @param sources The syntax trees of the project's last program. */
  constructor(load: Load, witness: Witness, sources: SourceFiles | undefined) {
    this.parts = load.project;
    this.state = load.state;
    this.files = new Files(witness, load.texts, load.built);
    const parsed = parseConfig(load.project, this.files, { listsFiles: false });
    const options = parsed?.options ?? {};
    const optionsId = JSON.stringify(options);
    this.sources = sources?.optionsId === optionsId ? sources : new SourceFiles(optionsId, options);
    this.sources.forget(load.touched);

    // We decide whether errors hold the outputs back, for the whole project and not file by file.
    options.noEmitOnError = false;
    // Without declarations it changes no answer, and would hide inferred types from us.
    if (!options.declaration && !options.composite) options.stripInternal = false;
    const fileNames = load.rootFiles.map((key) => paths.pathOf(key));
    const own = { errors: [], ...parsed, options, fileNames };
    const host = createHost(load.project, own, this.files, this.sources);
    const readFile = (name: string): string | undefined => {
      this.comparesTexts ||= !name.endsWith(".json");
      return host.readFile(name);
    };
    this.request = {
      rootNames: fileNames,
      options,
      projectReferences: parsed?.projectReferences,
      host: { ...host, readFile },
    };
    this.program = this.create();
  }

  update({ state, texts, built }: Update): void {
    this.state = state;
    this.files.replace(texts, built);
    this.program = this.reuse(new Set([...texts.keys(), ...built.keys()])) ?? this.create();
  }

  /** The same program, with a checker of its own. */
  twin(): Program {
    return this.reuse(new Set()) ?? this.create();
  }

  /** Undefined for a file that the program no longer has. */
  sourceFile(key: string): SourceFile | undefined {
    return this.program.getSourceFile(paths.pathOf(withoutBuilt(key)));
  }

  private create(): Program {
    this.comparesTexts = false;
    const program = ts.createProgram(this.request) as Program;
    this.otherPaths = otherPathsOf(program);
    this.sources.keepOnly(program);
    // The checker reads these when it needs to, to name a module or to give advice. We need them now.
    const names = program.getSourceFiles().map(({ fileName }) => fileName);
    for (const folder of foldersAbove(names)) {
      const manifest = path.posix.join(folder, "package.json");
      if (this.files.host.fileExists(manifest)) this.files.read(manifest);
    }
    return program;
  }

  /**
   * Undefined unless all files import what they did before. The compiler could then still go on
   * from the old program, but some releases guess at resolutions when they do.
   */
  private reuse(changed: ReadonlySet<string>): Program | undefined {
    const { program: oldProgram, files, sources } = this;
    if (changed.size > 0 && this.textsDecideErrorsOfLoad()) return undefined;
    const host: TS.CompilerHost = {
      ...this.request.host,
      // The first is asked while the old program is compared, and the second once that has failed.
      getSourceFileByPath: (name, at, how) => {
        const old = oldProgram.getSourceFileByPath(at) as SourceFile | undefined;
        const isSame =
          old?.fileName === name &&
          !old.redirectInfo &&
          !files.isBuilt(name) &&
          !changed.has(files.programKey(name));
        return isSame ? old : sources.get(name, how, files);
      },
      getSourceFile: (name, how) => {
        if (how !== ts.ScriptTarget.JSON) throw NOT_REUSABLE;
        return sources.get(name, how, files);
      },
    };
    try {
      const program = ts.createProgram({ ...this.request, host, oldProgram }) as Program;
      const isSame =
        program.structureIsReused === COMPLETELY_REUSED && hasSameModes(program, oldProgram);
      return isSame ? program : undefined;
    } catch (error) {
      if (error === NOT_REUSABLE) return undefined;
      throw error;
    }
  }

  /** The compiler would keep those. Under some options it is one that a file is a module. */
  private textsDecideErrorsOfLoad(): boolean {
    const { module, outFile, out } = this.request.options;
    return this.comparesTexts || module === ts.ModuleKind.None || Boolean(outFile || out);
  }
}

function otherPathsOf(program: Program): string[][] {
  const links = program.getSymlinkCache().getSymlinkedDirectoriesByRealpath() ?? [];
  return [...links, ...program.redirectTargetsMap]
    .map(([real, others]) => [real, ...others].map(keyOf))
    .toSorted();
}

/** The compiler compares only the specifiers, and misses a mode of resolution that has gone or moved. */
function hasSameModes(program: Program, old: Program): boolean {
  const options = program.getCompilerOptions();
  const modesOf = (file: SourceFile): string =>
    JSON.stringify([
      file.imports.map((name) => [
        name.parent.kind,
        ts.getModeForUsageLocation(file, name, options),
      ]),
      file.typeReferenceDirectives.map(({ resolutionMode }) => resolutionMode),
    ]);
  const before = old.getSourceFiles();
  return program
    .getSourceFiles()
    .every((file, i) => file === before[i] || modesOf(file) === modesOf(before[i]!));
}
