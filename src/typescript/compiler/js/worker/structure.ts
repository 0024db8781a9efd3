/** What a program says of its files and of how they are linked, without checking any. */
import path from "node:path";
import { withSlashes } from "../../../../files/observe.js";
import type { ReferenceDirective } from "../../../outline/model.js";
import { requestKey } from "../../../outline/module-request.js";
import { LIBS } from "../../portable.js";
import {
  type FileImports,
  moduleFormat,
  type Resolutions,
  type Resolved,
  type Survey,
} from "../../program.js";
import { dialectOf } from "../dialect.js";
import { MODES, type Program, type Resolution, type SourceFile, ts, type TS } from "./api.js";
import { keyOf } from "./files.js";
import type { LoadedProject } from "./project.js";

export function listFiles({ program, files }: LoadedProject): string[] {
  return program.getSourceFiles().map(({ fileName }) => files.programKey(fileName));
}

export function survey(project: LoadedProject, imported: readonly string[]): Survey {
  const { program } = project;
  const sources = program.getSourceFiles();
  const { outFile, out, emitDeclarationOnly } = program.getCompilerOptions();
  const { infersRootDir, sharesOneTslib } = dialectOf(ts.version);
  // Otherwise the options decide it, and to ask would report the sources outside, which tsc may not.
  const rootDir = infersRootDir ? program.getCommonSourceDirectory() : "";
  return {
    external: imported.filter((file) =>
      program.isSourceFileFromExternalLibrary(project.sourceFile(file)!),
    ),
    hasUnownedErrors:
      // A bundle is one output, and makes the order of files part of their meaning.
      Boolean(outFile || out) ||
      project.comparesTexts ||
      (sources.length > 0 && !project.sourceFile(`${LIBS}/lib.es5.d.ts`)) ||
      (sharesOneTslib && hasSeveralTslibs(program)) ||
      program.getOptionsDiagnostics().length > 0 ||
      sources.some((file) => program.getProgramDiagnostics(file).length > 0),
    missingFromLibs: [],
    otherPaths: project.otherPaths,
    emitContext: [keyOf(rootDir || "."), ...typeDirectivesOf(program)],
    // JSON has no declarations.
    skipsAnOutput:
      emitDeclarationOnly === true &&
      sources.some(
        (file) => file.fileName.endsWith(".json") && ts.sourceFileMayBeEmitted(file, program),
      ),
  };
}

export function resolve(project: LoadedProject, { file, requests }: FileImports): Resolutions {
  const source = project.sourceFile(file);
  const type = source?.packageJsonScope?.contents.packageJsonContent.type;
  return {
    format: moduleFormat(source?.impliedNodeFormat, type),
    modules: new Map(
      requests.map((request) => [
        requestKey(request),
        resolved(project, source, request.specifier),
      ]),
    ),
  };
}

export function followReference(
  project: LoadedProject,
  file: string,
  { kind, target }: ReferenceDirective,
): string[] {
  const { program } = project;
  const source = project.sourceFile(file);
  if (source === undefined) return [];
  if (kind === "types") {
    return MODES.map((mode) => {
      const found =
        program.getResolvedTypeReferenceDirective?.(source, target, mode) ??
        source.resolvedTypeReferenceDirectiveNames?.get(target, mode);
      return keyIfAny(project, found?.resolvedTypeReferenceDirective?.resolvedFileName);
    });
  }
  const named = withSlashes(
    path.resolve(path.dirname(source.fileName), target.replaceAll("\\", "/")),
  );
  return ["", ".ts", ".tsx", ".d.ts", ".js", ".jsx"].flatMap(
    (extension) => fileFor(project, named + extension) ?? [],
  );
}

export function importsOf(program: Program, file: SourceFile): SourceFile[] {
  return [...file.imports, ...file.moduleAugmentations].flatMap(({ text }) =>
    MODES.flatMap((mode) => {
      const name = resolutionOf(program, file, text, mode)?.resolvedModule?.resolvedFileName;
      const target = name === undefined ? undefined : program.getSourceFile(name);
      return target?.redirectInfo?.redirectTarget ?? target ?? [];
    }),
  );
}

/** The files that the checker may look into while it checks earlier ones: through a circle, or a global. */
export function reachedBeforeTheirTurn(program: Program): Set<SourceFile> {
  const files = program.getSourceFiles();
  const isGlobal = (file: SourceFile): boolean =>
    !keyOf(file.fileName).startsWith(LIBS) &&
    (!(ts.isExternalModule(file) || file.commonJsModuleIndicator) ||
      file.moduleAugmentations.length > 0 ||
      file.symbol?.globalExports !== undefined ||
      file.jsGlobalAugmentations !== undefined);
  const reached = new Set<SourceFile>();
  const spread = (starts: readonly SourceFile[]): void => {
    const queue = [...starts];
    for (const file of queue) {
      if (reached.has(file)) continue;
      reached.add(file);
      queue.push(...importsOf(program, file));
    }
  };
  spread(files.filter(isGlobal));
  const early = new Set<SourceFile>();
  for (const file of files) {
    if (reached.has(file)) early.add(file);
    spread([file]);
  }
  return early;
}

/** Until 5.4: all that tells which `/// <reference types>` brings a file in, be it through references by path. */
function typeDirectivesOf(program: Program): string[] {
  const resolutions = program.getResolvedTypeReferenceDirectives?.();
  if (resolutions === undefined) return [];
  const found: string[] = [];
  resolutions.forEach(({ resolvedTypeReferenceDirective }, name, mode) => {
    found.push(`${name} ${mode}`, keyOf(resolvedTypeReferenceDirective?.resolvedFileName ?? "."));
  });
  for (const { fileName, referencedFiles } of program.getSourceFiles())
    for (const reference of referencedFiles) found.push(keyOf(fileName), reference.fileName);
  return found;
}

function hasSeveralTslibs(program: Program): boolean {
  if (!program.getCompilerOptions().importHelpers) return false;
  const targets = program
    .getSourceFiles()
    .filter(({ isDeclarationFile }) => !isDeclarationFile)
    .flatMap((file) => MODES.flatMap((mode) => resolutionOf(program, file, "tslib", mode) ?? []));
  return new Set(targets.map(({ resolvedModule }) => resolvedModule?.resolvedFileName)).size > 1;
}

function resolutionOf(
  program: Program,
  file: SourceFile,
  name: string,
  mode: TS.ResolutionMode,
): Resolution | undefined {
  return program.getResolvedModule?.(file, name, mode) ?? file.resolvedModules?.get(name, mode);
}

function resolved(project: LoadedProject, source: SourceFile | undefined, name: string): Resolved {
  const files = new Set<string>();
  const details: unknown[] = [];
  for (const mode of MODES) {
    const found = source && resolutionOf(project.program, source, name, mode);
    if (found === undefined) continue;
    const { resolvedModule: module, alternateResult = found.node10Result } = found;
    const target = module && fileFor(project, module.resolvedFileName);
    if (target !== undefined) files.add(target);
    details.push([
      mode,
      ...[module?.resolvedFileName, module?.originalPath, alternateResult].map((other) =>
        keyIfAny(project, other),
      ),
      module?.packageId?.name,
      module?.resolvedUsingTsExtension,
      module?.isExternalLibraryImport,
    ]);
  }
  return { files: [...files], detail: details.join(";") };
}

/** It is another file for a referenced project's source, and for a duplicate of a package. */
function fileFor({ program, files }: LoadedProject, name: string): string | undefined {
  const file = program.getSourceFile(name);
  return file && files.programKey((file.redirectInfo?.redirectTarget ?? file).fileName);
}

function keyIfAny({ files }: LoadedProject, name: string | undefined): string {
  return name ? files.programKey(name) : "";
}
