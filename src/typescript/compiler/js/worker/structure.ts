/** What a program says of its files and of how they are linked, without checking any. */
import path from "node:path";
import { withSlashes } from "../../../../files/observe.js";
import { specifierOf } from "../../../outline/model.js";
import { LIBS } from "../../portable.js";
import type { FileImports, Resolutions, Resolved, Survey } from "../../program.js";
import { MODES, type SourceFile } from "./api.js";
import { keyOf } from "./files.js";
import type { LoadedProject } from "./project.js";

export function listFiles({ program, files }: LoadedProject): string[] {
  return program.getSourceFiles().map(({ fileName }) => files.programKey(fileName));
}

export function survey(project: LoadedProject, imported: readonly string[]): Survey {
  const { program } = project;
  const sources = program.getSourceFiles();
  const { outFile, out } = program.getCompilerOptions();
  const directives: string[] = [];
  program
    .getResolvedTypeReferenceDirectives?.()
    .forEach(({ resolvedTypeReferenceDirective }, name) => {
      directives.push(name, keyOf(resolvedTypeReferenceDirective?.resolvedFileName ?? "."));
    });
  return {
    external: imported.filter((file) =>
      program.isSourceFileFromExternalLibrary(project.sourceFile(file)!),
    ),
    hasUnownedErrors:
      // A bundle is one output, and makes the order of files part of their meaning.
      Boolean(outFile || out) ||
      (sources.length > 0 && !project.sourceFile(`${LIBS}/lib.es5.d.ts`)) ||
      program.getOptionsDiagnostics().length > 0 ||
      sources.some((file) => program.getProgramDiagnostics(file).length > 0),
    missingFromLibs: [],
    emitContext: [keyOf(program.getCommonSourceDirectory() || "."), ...directives],
  };
}

export function resolve(project: LoadedProject, { file, specifiers }: FileImports): Resolutions {
  const source = project.sourceFile(file);
  const type = source?.packageJsonScope?.contents.packageJsonContent.type;
  return {
    format: source
      ? `${source.impliedNodeFormat ?? 0} ${typeof type === "string" ? type : ""}`
      : "",
    modules: new Map(specifiers.map((key) => [key, resolved(project, source, specifierOf(key))])),
  };
}

export function followReference(
  project: LoadedProject,
  file: string,
  kind: string,
  target: string,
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

function resolved(project: LoadedProject, source: SourceFile | undefined, name: string): Resolved {
  const files = new Set<string>();
  const details: unknown[] = [];
  for (const mode of MODES) {
    const found =
      source &&
      (project.program.getResolvedModule?.(source, name, mode) ??
        source.resolvedModules?.get(name, mode));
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
