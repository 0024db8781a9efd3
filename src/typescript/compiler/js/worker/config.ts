/** Reads a configuration file and a command line, as tsc does. */
import { portableOptions } from "../../portable.js";
import { countNamedRoots, type Options, type ProjectParts, type Settings } from "../../settings.js";
import { ts, type TS } from "./api.js";
import { convert } from "./convert.js";
import { type Files, keyOf, paths } from "./files.js";

export function readConfig(project: ProjectParts, files: Files): Settings {
  const commandLine = parseFlags(project, files);
  const errors: TS.Diagnostic[] = [];
  const parsed = parseConfig(project, files, { onUnreadable: (error) => errors.push(error) });
  if (parsed) errors.push(...ts.getConfigFileParsingDiagnostics(parsed));
  const options = parsed?.options ?? commandLine.options;
  const build =
    project.mode === "references" ? ts.parseBuildCommand([...project.flags]) : undefined;
  // Until 5.4, `prepend` has a project read the bundles and the build information of others.
  const prepends = parsed?.projectReferences?.some((reference) => reference.prepend);

  return {
    exists: parsed !== undefined,
    options: portableOptions(options as Options, paths),
    rootFiles: (parsed?.fileNames ?? []).map(keyOf),
    namedRoots: countNamedRoots(parsed?.raw, paths.pathOf(project.configFile)),
    references: (parsed?.projectReferences ?? []).map(({ path, circular }) => ({
      path: keyOf(path),
      circular: circular === true,
    })),
    errors: errors.map((error) => convert(error, keyOf)),
    flagErrors: (build ?? commandLine).errors.map((error) => convert(error, keyOf)),
    beyondUs:
      commandLine.fileNames[0] ??
      ["watch", "project", "build"].find((name) => commandLine.options[name]) ??
      (prepends ? "prepend" : undefined),
  };
}

interface ParseOptions {
  /** False if the caller knows the root files, and no folder need be listed. */
  readonly listsFiles?: boolean;
  readonly onUnreadable?: (error: TS.Diagnostic) => void;
}

export function parseConfig(
  project: ProjectParts,
  files: Files,
  { listsFiles = true, onUnreadable = () => {} }: ParseOptions = {},
): TS.ParsedCommandLine | undefined {
  const flags = ts.convertToOptionsWithAbsolutePaths(parseFlags(project, files).options, (name) =>
    ts.getNormalizedAbsolutePath(name, paths.root),
  );
  if (project.mode === "check") flags.noEmit = true;
  if (project.mode === "references") flags.tscBuild = true;
  return ts.getParsedCommandLineOfConfigFile(paths.pathOf(project.configFile), flags, {
    ...files.host,
    ...(!listsFiles && { readDirectory: () => [] }),
    onUnRecoverableConfigFileDiagnostic: onUnreadable,
  });
}

function parseFlags({ flags }: ProjectParts, files: Files): TS.ParsedCommandLine {
  return ts.parseCommandLine(flags, files.host.readFile);
}
