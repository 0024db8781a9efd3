/** The host that tsc gives a program, on our files and our syntax trees. */
import path from "node:path";
import { withSlashes } from "../../../../files/observe.js";
import type { ProjectParts } from "../../settings.js";
import { libFolder, ts, type TS } from "./api.js";
import { parseConfig } from "./config.js";
import { type Files, keyOf, paths } from "./files.js";
import type { SourceFiles } from "./source-files.js";

/** Its resolutions are cached, and so hold for as long as `files` does. */
export function createHost(
  project: ProjectParts,
  parsed: TS.ParsedCommandLine,
  files: Files,
  sources: SourceFiles,
): TS.CompilerHost {
  const { options } = parsed;
  const { useCaseSensitiveFileNames } = files.host;
  const getCanonicalFileName = ts.createGetCanonicalFileName(useCaseSensitiveFileNames);
  const cache = ts.createModuleResolutionCache(paths.root, getCanonicalFileName, options);
  const host: TS.CompilerHost = {
    ...files.host,
    useCaseSensitiveFileNames: () => useCaseSensitiveFileNames,
    getCanonicalFileName,
    getNewLine: () => ts.getNewLineCharacter(options),
    getDefaultLibLocation: () => withSlashes(libFolder),
    getDefaultLibFileName: (given) =>
      withSlashes(path.join(libFolder, ts.getDefaultLibFileName(given))),
    // As tsc has it, from 5.3 on: JSDoc in TypeScript files is parsed only where it can hold an error.
    jsDocParsingMode: ts.JSDocParsingMode?.ParseForTypeErrors,
    getSourceFile: (name, how) => {
      const file = sources.get(name, how, files);
      // Until 5.2, a new program believes the resolutions that an earlier one has left in a file.
      if (file?.resolvedModules) file.resolvedModules = undefined;
      if (file?.resolvedTypeReferenceDirectiveNames)
        file.resolvedTypeReferenceDirectiveNames = undefined;
      return file;
    },
    ...(project.mode === "references" && {
      getParsedCommandLine: configurationsOfBuild(project, parsed, files),
    }),
    getModuleResolutionCache: () => cache,
    resolveModuleNameLiterals: (literals, containingFile, redirect, given, file) =>
      ts.loadWithModeAwareCache(
        literals,
        containingFile,
        redirect,
        given,
        file,
        host,
        cache,
        ts.createModuleResolutionLoader,
      ),
    writeFile: (name) => {
      throw new Error(`the checker may not write ${name}`);
    },
  };
  return host;
}

/** tsc -b reads each one once, with its flags. In a circle, a project must know itself when it meets itself. */
function configurationsOfBuild(
  project: ProjectParts,
  own: TS.ParsedCommandLine,
  files: Files,
): (name: string) => TS.ParsedCommandLine | undefined {
  const known = new Map<string, TS.ParsedCommandLine | undefined>([[project.configFile, own]]);
  return (name) => {
    const configFile = keyOf(name);
    if (!known.has(configFile))
      known.set(configFile, parseConfig({ ...project, configFile }, files));
    return known.get(configFile);
  };
}
