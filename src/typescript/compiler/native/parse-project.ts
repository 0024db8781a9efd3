/** Has the checker read a configuration file and a command line. */
import type { ParsedCommandLine } from "typescript/proto";
import type { Checker } from "../checker.js";
import type { RawDiagnostic } from "../portable.js";
import { Probes } from "./file-system.js";

export interface ParsedProject {
  /** Undefined if the file cannot be read. */
  readonly config: ParsedCommandLine | undefined;
  readonly commandLine: ParsedCommandLine | undefined;
  readonly probes: Probes;
}

export async function parseProject(
  checker: Checker,
  configFile: string,
  flags: readonly string[],
): Promise<ParsedProject> {
  const { disk } = checker.host;
  const probes = new Probes();
  const file = disk.paths.pathOf(configFile);
  const hash = disk.hash(configFile);
  probes.reads.set(configFile, hash);
  const [config, json, commandLine] = await checker.observed(
    { probes, built: new Map(), sendTexts: true },
    async (connection) =>
      [
        hash === null ? undefined : await connection.request("parseConfigFile", { file }),
        hash === null ? undefined : await connection.request("readConfigFile", { file }),
        flags.length > 0
          ? await connection.request("parseCommandLine", { commandLine: flags })
          : undefined,
      ] as const,
  );
  if (!json?.error) return { config, commandLine, probes };
  return { config: { ...config!, errors: await allErrorsOf(checker, file) }, commandLine, probes };
}

/** `parseConfigFile` leaves out the file's own syntax errors. Only an opened project lists them all. */
function allErrorsOf(checker: Checker, file: string): Promise<RawDiagnostic[]> {
  const view = { probes: new Probes(), built: new Map(), sendTexts: false };
  return checker.observed(view, async (connection) => {
    const { snapshot, projects } = await connection.request("createSnapshot", {
      openProjects: [file],
    });
    const handle = { snapshot, project: projects[0]!.handle };
    const errors = await connection.request("getConfigFileParsingDiagnostics", handle);
    await connection.request("release", { snapshot });
    return errors ?? [];
  });
}
